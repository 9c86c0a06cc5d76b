"""The ISS model against outside figures: its authors' own, and an independent implementation's."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import aaa_lib as aaa
from tests.systems import benchmark, slicot_error

PARTS = {"iss": np.s_[:, :], "iss_input1_output1": np.s_[0, 0], "iss_output1": np.s_[0, :]}


@pytest.fixture(scope="module")
def iss():
    return benchmark("iss")


@pytest.fixture(scope="module")
def reference():
    path = Path(os.environ.get("AAA_DATA_DIR", "")).parent / "iss-reference.json"
    if not path.is_file():
        pytest.skip("there is no iss-reference.json beside the folder AAA_DATA_DIR")
    return json.loads(path.read_text())


def test_hankel_values_and_magnitudes_stored_with_the_model(iss):
    stored = loadmat(aaa.datasets.path("iss.mat"))
    hsv = np.sort(stored["hsv"].ravel())[::-1]
    np.testing.assert_allclose(aaa.hankel_singular_values(iss), hsv, rtol=1e-6, atol=1e-9 * hsv[0])
    response = aaa.frequency_response(iss, stored["w"].ravel())
    np.testing.assert_allclose(
        abs(response).swapaxes(1, 2).reshape(-1, 9), stored["mag"], rtol=1e-8
    )


@pytest.mark.parametrize("part", PARTS)
def test_norms(iss, reference, part):
    G, expected = iss[PARTS[part]], reference[part]
    assert aaa.peak_gain(G) == pytest.approx((expected["peak_gain"], expected["peak_frequency"]))
    assert aaa.h2_norm(G) == pytest.approx(expected["h2_norm"])


@pytest.mark.parametrize(
    ("part", "method"),
    [(part, method) for part in PARTS for method in ("balanced_truncation", "system_aaa")]
    + [("iss", "low_rank_aaa"), ("iss", "stable_aaa")],
)
def test_errors_stability_and_support_points(iss, reference, part, method):
    G, rows = iss[PARTS[part]], reference[part][method]
    result = getattr(aaa, method)(G, order=rows[-1]["order"])
    by_order = {iterate.order: iterate for iterate in result.history}
    for row in rows:
        assert by_order[row["order"]].error == pytest.approx(row["error"], rel=1e-3)
        assert by_order[row["order"]].stable == row.get("stable", True)
    assert result.error == pytest.approx(slicot_error(G, result.model), rel=1e-6)
    if "floor" in rows[-1]:
        assert result.floor == pytest.approx(rows[-1]["floor"], rel=1e-4)
    if support := reference[part].get(f"{method}_support"):
        found = [(point.frequency, point.rank) for point in result.support]
        np.testing.assert_allclose(found, support, rtol=1e-4)


def test_stable_aaa_is_within_five_percent_of_truncation_at_every_even_order(iss):
    ours, theirs = (f(iss, order=60).history for f in (aaa.stable_aaa, aaa.balanced_truncation))
    for iterate, truncated in zip(ours, theirs[1::2], strict=True):
        assert iterate.order == truncated.order and iterate.error <= 1.05 * truncated.error
