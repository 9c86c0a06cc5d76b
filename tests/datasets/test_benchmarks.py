import numpy as np
import pytest
from scipy.io import loadmat

from aaa_lib import datasets
from aaa_lib.errors import ModelError

LOADERS = {
    "iss.mat": datasets.iss,
    "CDplayer.mat": datasets.cd_player,
    "build.mat": datasets.building,
    "heat-cont.mat": datasets.heat,
}


def stored(filename):
    try:
        return loadmat(datasets.path(filename))
    except datasets.DataUnavailable:
        pytest.skip(f"{filename} is not here: set AAA_DATA_DIR")


@pytest.mark.parametrize("filename", LOADERS)
def test_magnitudes_are_those_that_the_authors_stored(filename):
    reference = stored(filename)
    omega, magnitudes = reference["w"][::10, 0], reference["mag"][::10]
    response = LOADERS[filename]()(1j * omega, squeeze=False)
    computed = abs(response).T.reshape(magnitudes.shape)
    np.testing.assert_allclose(computed, magnitudes, rtol=1e-6, atol=1e-10 * magnitudes.max())


def test_discrete_heat_is_a_crank_nicolson_step_of_length_one():
    stored("heat-disc.mat"), stored("heat-cont.mat")
    continuous, discrete = datasets.heat(), datasets.heat_discrete()
    assert discrete.dt == 1
    np.testing.assert_allclose(discrete.A, continuous.sample(1, "bilinear").A, atol=1e-10)
    assert datasets.heat_discrete(dt=0.1).dt == 0.1


def test_discrete_heat_cannot_be_called_continuous():
    with pytest.raises(ModelError, match="discrete"):
        datasets.heat_discrete(dt=0)


def test_circuit_file_is_found():
    assert stored("MNA_1.mat")["E"].shape == (578, 578)


@pytest.mark.parametrize("load", [*LOADERS.values(), datasets.heat_discrete])
def test_nothing_is_substituted(empty_cache, load):
    with pytest.raises(datasets.DataUnavailable):
        load()
