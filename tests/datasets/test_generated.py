import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import eigsh, spsolve

import aaa_lib as aaa
from aaa_lib.datasets import flexible_structure, generated, heat_2d
from aaa_lib.errors import ModelError


def test_plate_is_lightly_damped_with_distinct_modes():
    poles = flexible_structure().poles()
    assert len(poles) == 270
    assert_allclose(-poles.real / abs(poles), 0.005)
    assert np.diff(np.sort(poles.imag)).min() > 1e-4


def test_plate_shows_the_effects_that_the_paper_found():
    def against_truncation(G, method, order):
        baseline = aaa.balanced_truncation(G, order=order).history
        history = method(G, order=order).history
        ratios = [each.error / baseline[each.order - 1].error for each in history]
        return np.array(ratios), sum(not each.stable for each in history)

    G = flexible_structure()
    ratios, _ = against_truncation(G[0, 0], aaa.system_aaa, 20)
    assert np.median(ratios) < 1.2
    ratios, unstable = against_truncation(G, aaa.system_aaa, 36)
    assert np.median(ratios) > 3
    assert unstable >= 3
    ratios, unstable = against_truncation(G, aaa.low_rank_aaa, 36)
    assert ratios[:8].max() < 1.3
    assert ratios[8:].max() > 3
    assert unstable >= 2


def test_more_modes_and_sensors_extend_the_same_plate():
    small, large = flexible_structure(40, 1, 2), flexible_structure(1350, 4, 5)
    assert (large.nstates, large.noutputs, large.ninputs) == (2700, 5, 4)
    assert_allclose(large.A[:80, :80], small.A)
    assert_allclose(large.B[:80, :1], small.B)
    assert_allclose(large.C[:2, :80], small.C)


def test_patch_means_agree_with_quadrature():
    offsets = generated.PATCH_SIZE * (np.arange(2000) - 999.5) / 2000
    mean = np.sin(3 * np.pi * (0.3 + offsets)).mean() * np.sin(2 * np.pi * (0.6 + offsets)).mean()
    computed = generated._patch_averages(np.array([[3, 2]]), np.array([[0.3, 0.6]]))
    assert computed.item() == pytest.approx(mean, rel=1e-6)


def test_heat_decays_at_the_rate_of_the_continuous_equation():
    slowest = eigsh(heat_2d(40).A, k=1, sigma=0, v0=np.ones(1600))[0]
    assert slowest.item() == pytest.approx(-2 * np.pi**2, rel=1e-3)


def test_steady_heat_agrees_with_the_fourier_series():
    waves = np.pi * np.arange(1, 200)

    def mean_of_modes(patch):
        x, y = ((np.cos(waves * a) - np.cos(waves * b)) / (waves * (b - a)) for a, b in patch)
        return 2 * np.outer(x, y)

    rates = np.add.outer(waves**2, waves**2)
    series = [
        [np.sum(mean_of_modes(out) * mean_of_modes(source) / rates) for source in generated.HEATERS]
        for out in generated.THERMOMETERS
    ]
    model = heat_2d(60)
    assert model.is_sparse
    assert_allclose(-model.C @ spsolve(model.A, model.B), series, rtol=5e-3)


@pytest.mark.parametrize(
    "options", [{"modes": 0}, {"inputs": 1.5}, {"outputs": -1}, {"damping": 0}, {"damping": "low"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ModelError, match=next(iter(options))):
        flexible_structure(**options)


def test_sizes_are_checked_before_anything_is_built():
    with pytest.raises(ModelError, match="limit"):
        flexible_structure(10**9)
    with pytest.raises(ModelError, match="side"):
        heat_2d(0)
