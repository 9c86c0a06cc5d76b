import pickle

import control
import numpy as np
import pytest
from hypothesis import given, settings

import aaa_lib as aaa
from aaa_lib import StopReason
from aaa_lib.algorithms.goal import Goal
from aaa_lib.algorithms.interpolation import interpolate
from aaa_lib.algorithms.points import add_full_point
from aaa_lib.blocks.weights import orthonormal_weights
from tests.strategies import systems
from tests.systems import assert_is_peak, is_stable, random_system, slicot_error, slicot_peak

METHODS = [aaa.system_aaa, aaa.low_rank_aaa, aaa.stable_aaa]
G = random_system(0, "lightly damped", states=30, outputs=2, inputs=3, feedthrough=True)


def heat_rod(n):
    A = (n + 1) ** 2 * (np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n))
    return control.ss(A, np.eye(n, 1, -n // 3), np.eye(1, n, 2 * n // 3), 0)


@pytest.mark.parametrize("method", METHODS)
def test_every_iterate_interpolates_and_is_reported_truly(method):
    result = method(G, iterations=4)
    assert len(result.history) == 4 and result.stop_reason == StopReason.ITERATIONS
    assert result.verified and result.error == result.history[-1].error
    for iterate in result.history:
        R = iterate.model
        assert_is_peak(G - R, iterate.error, iterate.peak_frequency)
        assert iterate.stable == is_stable(R) and iterate.order == R.nstates
        np.testing.assert_array_equal(R.D, G.D)
        for point in iterate.support:
            error = point.directions.conj().T @ (G - R)(1j * point.frequency)
            np.testing.assert_allclose(error, 0, atol=1e-8 * result.gain)


@pytest.mark.parametrize("method", [*METHODS, aaa.balanced_truncation])
def test_order_and_tolerance_stop_the_run(method):
    by_order = method(G, order=9)
    assert 5 < by_order.order <= 9 and by_order.stop_reason == StopReason.ORDER
    assert method(G, order=0).model.nstates == 0
    tolerance = 0.1 * slicot_peak(G)
    for result in (method(G, tol=tolerance), method(G, rtol=0.1)):
        assert result.stop_reason == StopReason.TOLERANCE and result.meets_tolerance
        assert slicot_error(G, result.model) <= tolerance < result.history[-2].error
    assert not method(G, order=4, rtol=1e-6).meets_tolerance


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (1, 3), (3, 1)])
@pytest.mark.parametrize("states", [1, 2, 5])
def test_a_small_system_is_recovered_with_no_extra_states(method, shape, states):
    small = random_system(states, "plain", states, *shape, feedthrough=True)
    result = method(small, iterations=50)
    assert result.stop_reason == StopReason.RECOVERED and result.order == small.nstates
    assert slicot_error(small, result.model) < 1e-9 * result.gain


@pytest.mark.parametrize("method", [*METHODS, aaa.balanced_truncation])
@pytest.mark.parametrize("static", [control.ss([], [], [], [[1, 2]]), control.ss(-1, 0, 1, 0)])
def test_systems_with_no_dynamics(method, static):
    result = method(static, order=2)
    assert (result.order, result.error, result.stop_reason) == (0, 0, StopReason.RECOVERED)


def test_full_starting_rank_is_system_aaa():
    for system in (G, random_system(0, "lightly damped", states=30, outputs=3, inputs=2)):
        full = aaa.system_aaa(system, iterations=3)
        low = aaa.low_rank_aaa(system, iterations=3, rank=system.noutputs)
        assert low.order == full.order and low.error == pytest.approx(full.error, rel=1e-6)


def test_a_nearby_peak_raises_the_rank_unless_the_merge_distance_is_smaller():
    twins = control.append(
        *(control.ss(control.tf(k, [1, 0.02, w**2])) for k, w in ((2, 1), (1, 1.005)))
    )
    twins = twins + 1e-2 * random_system(0)
    merged, apart = (aaa.low_rank_aaa(twins, iterations=2, merge_tol=d) for d in (0.01, 0.001))
    assert [point.rank for point in merged.support] == [2]
    assert [point.rank for point in apart.support] == [1, 1]


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_tall_system_is_reduced_through_its_dual(method):
    tall = control.ss(G.A.T, G.C.T, G.B.T, G.D.T)
    np.testing.assert_allclose(
        method(tall, order=6).model(2j), method(G, order=6).model(2j).T, rtol=1e-5
    )


@pytest.mark.parametrize("option", [{"rank": 0}, {"rank": 3}, {"merge_tol": -1}])
def test_bad_low_rank_options_are_refused(option):
    with pytest.raises(aaa.ModelError, match=next(iter(option))):
        aaa.low_rank_aaa(G, order=4, **option)


def test_a_singular_w0_stops_the_run():
    single = random_system(0, outputs=1)
    result = aaa.system_aaa(np.ones((2, 1)) * single, iterations=20)  # One output, twice.
    assert result.stop_reason == StopReason.SINGULAR_WEIGHTS and np.isfinite(result.error)


def test_a_repeated_peak_stops_the_run():
    def stuck_at_first_peak(R):
        R.peak_frequency = R.support[0].frequency if R.support else R.peak_frequency
        return add_full_point(R)

    result = interpolate(G, Goal(), "stuck", stuck_at_first_peak, orthonormal_weights)
    assert result.stop_reason == StopReason.REPEATED_PEAK and len(result.history) == 1


@settings(max_examples=80)
@given(systems())
def test_every_iterate_of_stable_aaa_is_stable(system):
    result = aaa.stable_aaa(system)
    assert all(iterate.stable and is_stable(iterate.model) for iterate in result.history)
    assert result.order <= system.nstates
    assert slicot_error(system, result.model) <= 1e-6 * result.gain + 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_the_run_ends_when_rounding_ends_progress(method):
    result = method(heat_rod(80), order=70)
    assert "rounding" in result.stop_reason and result.order < 40
    assert result.error < 1e-8 * result.gain


def test_a_result_keeps_names_prints_and_pickles():
    named = control.ss(G, inputs=["a", "b", "c"], outputs=["<y>", "z"])
    result = pickle.loads(pickle.dumps(aaa.stable_aaa(named, order=4)))
    assert result.history[0].model.input_labels == ["a", "b", "c"]
    assert result.model.output_labels == ["<y>", "z"]
    assert result.floor == pytest.approx(control.hsvd(G)[4], rel=1e-6)
    for text in (repr(result), result._repr_html_()):
        assert f"{result.error:.4g} (verified)" in text and "order limit reached" in text
