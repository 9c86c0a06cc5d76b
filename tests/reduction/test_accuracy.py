"""`reduce` on stable continuous-time models, judged by SLICOT."""

import control
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import aaa_lib as aaa
from aaa_lib import StopReason
from tests.strategies import systems
from tests.systems import (
    KINDS,
    assert_is_peak,
    benchmark,
    is_stable,
    random_system,
    slicot_error,
    slicot_peak,
)

STARTS = {"stable AAA", "balanced truncation", "Hankel-norm approximation"}


def ratios_to_truncation(G, order):
    truncated = slicot_error(G, control.balred(G, order))
    results = (aaa.reduce(G, order=order, keep_feedthrough=keep) for keep in (True, False))
    return [slicot_error(G, result.model) / truncated for result in results]


@given(systems(least_states=8), st.integers(0, 5), st.booleans())
def test_the_model_is_stable_and_its_error_is_true(G, order, keep_feedthrough):
    result = aaa.reduce(G, order=order, keep_feedthrough=keep_feedthrough)
    slack = 1e-9 * (1 + result.gain)
    assert result.order == result.model.nstates <= order
    assert result.stable and is_stable(result.model)
    assert result.verified and result.start in STARTS
    assert_is_peak(G - result.model, result.error, result.peak_frequency, slack)
    assert result.floor <= result.error * (1 + 1e-6) + slack
    assert result.error <= min(model.error for model in result.history)
    assert not keep_feedthrough or np.array_equal(result.model.D, G.D)


@pytest.mark.parametrize("order", [8, 14, 20, 26, 30])
def test_iss_comes_near_the_floor(order):
    G = benchmark("iss")
    result = aaa.reduce(G, order=order, keep_feedthrough=False)
    assert slicot_error(G, result.model) <= 1.15 * control.hsvd(G)[order]


def test_random_systems_beat_truncation():
    ratios = np.array(
        [
            ratios_to_truncation(
                random_system(k, KINDS[k % 5], 20, 1 + k % 3, 1 + k % 4), 2 + k % 7
            )
            for k in range(25)
        ]
    )
    assert ratios.max() <= 1 + 1e-6 and np.median(ratios[:, 1]) <= 0.7


def test_benchmark_models_beat_truncation():
    cases = {"iss": (11, 20), "cd_player": (9, 20), "building": (5, 20), "heat": (4, 7)}
    ratios = np.array([ratios_to_truncation(benchmark(n), r) for n in cases for r in cases[n]])
    assert ratios.max() <= 1 + 1e-6 and np.median(ratios[:, 1]) <= 0.7


@pytest.mark.parametrize("rtol", [0.3, 0.05, 1e-3])
@pytest.mark.parametrize("keep_feedthrough", [True, False])
def test_a_tolerance_gives_the_least_order_found(rtol, keep_feedthrough):
    G = random_system(2, states=24)
    result = aaa.reduce(G, rtol=rtol, keep_feedthrough=keep_feedthrough)
    smaller = aaa.reduce(G, order=result.order - 1, keep_feedthrough=keep_feedthrough)
    assert slicot_error(G, result.model) <= rtol * slicot_peak(G) < smaller.error
    assert result.order <= aaa.balanced_truncation(G, rtol=rtol).order
    assert result.stop_reason == StopReason.TOLERANCE


def test_a_tolerance_that_no_reduced_model_meets():
    G = random_system(0, states=4)
    with pytest.warns(aaa.ReductionWarning, match="no reduced model meets"):
        result = aaa.reduce(G, tol=1e-20)
    np.testing.assert_array_equal(result.model.A, G.A)
    with pytest.warns(aaa.ReductionWarning, match="tolerance not met"):
        result = aaa.reduce(G, tol=1e-20, order=2)
    assert result.order == 2 and not result.meets_tolerance and "NOT met" in repr(result)


@pytest.mark.parametrize("order", [1, 2])
def test_equal_hankel_values(order):
    all_pass = control.ss(control.zpk([1, 2, 3], [-1, -2, -3], 1))
    result = aaa.reduce(all_pass, order=order, keep_feedthrough=False)
    assert is_stable(result.model) and result.error == pytest.approx(1, rel=0.01)


def test_describe_brackets_the_order_that_reduce_needs():
    G = random_system(2, states=24)
    description = aaa.describe(G, rtols=[0.1, 0.01])
    assert description.gain == pytest.approx(slicot_peak(G)) and description.stable
    for rtol, low, high in description.orders:
        assert low == np.sum(control.hsvd(G) > rtol * description.gain)
        assert low <= aaa.reduce(G, rtol=rtol).order <= high
        assert slicot_error(G, control.balred(G, high)) <= rtol * description.gain
