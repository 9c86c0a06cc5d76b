"""`reduce` on the plants that people bring."""

import control
import numpy as np
import pytest
from scipy import signal
from scipy.linalg import block_diag

import aaa_lib as aaa
from aaa_lib import StopReason
from tests.systems import (
    assert_is_peak,
    benchmark,
    gain_at,
    is_stable,
    random_system,
    slicot_error,
    slicot_peak,
    with_state_units,
)

s = control.tf("s")


def with_poles(G, block):
    """Add a block of poles to G, and hide it in dense coordinates."""
    rng, k = np.random.default_rng(0), len(block)
    extra = control.ss(block, rng.normal(size=(k, 2)), rng.normal(size=(2, k)), 0, G.dt)
    Q = np.linalg.qr(rng.normal(size=(G.nstates + k,) * 2))[0]
    return control.similarity_transform(G + extra, Q)


def test_a_non_minimal_model_comes_back_minimal_with_the_reason():
    result = aaa.reduce((np.diag([-1, -2]), [1, 0], [1, 1], 0), order=2)
    assert result.order == 1 and result.stop_reason == StopReason.RECOVERED
    assert result.model(2j) == pytest.approx(1 / (1 + 2j))


def test_an_unstable_pole_is_kept():
    G = 1 / (s - 1) + 1 / (s + 2) + 1e-6 / (s + 3)
    result = aaa.reduce(G, order=2)
    assert result.model.poles().real.max() == pytest.approx(1, abs=1e-12)
    assert slicot_error(control.ss(G), result.model) <= 3.4e-7 and result.error <= 3.4e-7
    assert not result.stable and result.kept_poles == 1


def test_a_double_integrator_is_returned_or_refused():
    result = aaa.reduce(1 / s**2, order=2)
    assert (result.order, result.error, result.stop_reason) == (2, 0, StopReason.UNCHANGED)
    assert result.model(2j) == pytest.approx(-0.25)
    with pytest.raises(aaa.ModelError, match=r"2 poles .*at 0, 0.*order 2 or more"):
        aaa.reduce(1 / s**2, order=1)


@pytest.mark.parametrize(
    ("block", "dt"),
    [
        (block_diag([[0, 1], [0, 0]], [[0, 1], [0, 0]]), 0),
        (np.eye(3, k=1), 0),
        (block_diag([[0, 2], [-2, 0]], [[3]]), 0),
        ([[1, 0.1], [0, 1]], 0.1),
        (np.diag([-1, 1.5]), 0.1),
    ],
    ids=["rigid body", "triple integrator", "undamped", "z = 1", "z = -1"],
)
def test_poles_on_the_boundary_are_kept_and_the_rest_is_reduced(block, dt):
    stable = random_system(0, states=14)
    stable = stable.sample(dt) if dt else stable
    G, kept = with_poles(stable, block), len(block)
    result, alone = aaa.reduce(G, order=kept + 5), aaa.reduce(stable, order=5)
    assert (result.kept_poles, result.order, result.model.dt) == (kept, kept + 5, dt)
    assert (result.error, result.floor) == pytest.approx((alone.error, alone.floor), rel=1e-3)
    assert max(gain_at(G - result.model, w) for w in (0.05, 0.3, 3, 20)) <= 1.001 * result.error
    assert aaa.reduce(G, rtol=0.1).tolerance == pytest.approx(0.1 * slicot_peak(stable), rel=1e-4)
    with pytest.raises(aaa.ModelError, match=f"{kept} poles"):
        aaa.reduce(G, order=kept - 1)


@pytest.mark.parametrize("keep_feedthrough", [True, False])
@pytest.mark.parametrize("dt", [1e-3, 0.2, True])
def test_discrete_time(dt, keep_feedthrough):
    sampled = random_system(1, states=16, feedthrough=True).sample(float(dt))
    G = control.ss(sampled.A, sampled.B, sampled.C, sampled.D, dt, outputs=["a", "b"])
    result = aaa.reduce(G, order=5, keep_feedthrough=keep_feedthrough)
    assert repr(result.model.dt) == repr(dt) and result.model.output_labels == ["a", "b"]
    assert result.stable and is_stable(result.model)
    assert_is_peak(G - result.model, result.error, result.peak_frequency)
    assert np.array_equal(result.model.D, G.D) == keep_feedthrough
    assert result.error <= slicot_error(G, slicot_discrete_truncation(G, 5)) * (1 + 1e-6)


def slicot_discrete_truncation(G, order):
    from slycot import ab09ad

    sizes = G.nstates, G.ninputs, G.noutputs
    _, A, B, C, _ = ab09ad("D", "B", "N", *sizes, G.A, G.B, G.C, nr=order)
    return control.ss(A, B, C, G.D, G.dt)


def test_a_finite_impulse_response():
    G = control.ss(control.tf(signal.firwin(21, 0.33), np.eye(1, 21)[0], 1))
    result = aaa.reduce(G, rtol=0.01)
    assert result.order < 14 and slicot_error(G, result.model) <= 0.01 * slicot_peak(G)


def test_a_discrete_model_read_as_continuous_suggests_dt():
    G = benchmark("heat_discrete", dt=0.1)
    result = aaa.reduce(G, order=4)
    assert result.error == pytest.approx(slicot_error(G, result.model), rel=1e-5)
    with pytest.raises(aaa.ModelError, match="give its dt"):
        aaa.reduce((G.A, G.B, G.C, G.D), order=1)
    with pytest.warns(aaa.ReductionWarning, match="give its dt"):
        aaa.reduce((G.A, G.B, G.C, G.D), order=20)


def test_the_dt_hint_is_a_warning_when_the_order_suffices():
    G = random_system(0).sample(0.01)
    with pytest.warns(aaa.ReductionWarning, match="give its dt"):
        aaa.reduce((G.A, G.B, G.C, G.D), rtol=0.1)


def test_an_invertible_e():
    G = random_system(3)
    E = np.random.default_rng(0).normal(size=G.A.shape)
    result = aaa.reduce(aaa.DescriptorSystem(E @ G.A, E @ G.B, G.C, E=E), order=4)
    assert_is_peak(G - result.model, result.error, result.peak_frequency)


@pytest.mark.parametrize("transpose", [False, True])
def test_a_column_and_a_row_keep_their_shapes(transpose):
    tops, bottoms = [[[1]] for _ in range(5)], [[[1, k]] for k in range(1, 6)]
    if transpose:
        tops, bottoms = ([[row[0] for row in column]] for column in (tops, bottoms))
    G = control.tf(tops, bottoms)
    np.testing.assert_allclose(aaa.reduce(G, order=5).model(1j), G(1j), rtol=1e-10)
    assert aaa.reduce(G, order=2).model.D.shape == ((1, 5) if transpose else (5, 1))


@pytest.mark.parametrize("limit", [{"order": 0}, {"order": 3}, {"rtol": 0.1}])
@pytest.mark.parametrize("G", [control.ss([], [], [], [[1, 2]]), control.tf(0, 1), (-1, 0, 1, 0)])
def test_static_gains_and_the_zero_system(G, limit):
    result = aaa.reduce(G, **limit)
    assert (result.order, result.error, result.floor, result.stable) == (0, 0, 0, True)


def test_a_system_that_cancels_itself():
    G = random_system(0)
    result = aaa.reduce(G - G, order=3)
    assert result.order == 0 and result.error < 1e-10


@pytest.mark.parametrize(
    "poles", [-np.ones(12), -np.logspace(-3, 5, 9), 1e4 * signal.buttap(14)[1], -np.arange(1, 16)]
)
def test_companion_forms(poles):
    denominator = np.poly(poles).real
    result = aaa.reduce(control.tf(denominator[-1], denominator), rtol=1e-2)
    omega = np.geomspace(abs(poles).min() / 1e3, abs(poles).max() * 10, 3000)
    exact = np.prod(-poles / (1j * omega[:, None] - poles), axis=1)
    assert result.order < len(poles) and is_stable(result.model)
    assert np.abs(exact - result.model(1j * omega)).max() == pytest.approx(result.error, rel=1e-3)


@pytest.mark.parametrize("keep_feedthrough", [True, False])
@pytest.mark.parametrize("kind", ["plain", "lightly damped", "Jordan"])
@pytest.mark.parametrize(
    ("time", "into", "out"), [(1e9, 1, 1), (1e-7, 1e12, 1e-3), (1, 1e-20, 1e-9)]
)
def test_the_result_does_not_depend_on_units(kind, time, into, out, keep_feedthrough):
    G = random_system(4, kind, states=14, feedthrough=True)
    other = control.ss(time * G.A, time * into * G.B, out * G.C, into * out * G.D)
    other = with_state_units(other, 10 ** np.random.default_rng(0).uniform(-8, 8, G.nstates))
    first, second = (
        aaa.reduce(X, rtol=0.05, keep_feedthrough=keep_feedthrough) for X in (G, other)
    )
    assert second.order == first.order
    assert second.error / (into * out) == pytest.approx(first.error, rel=1e-3)


@pytest.mark.parametrize("spread", [1e-10, 1e10])
def test_badly_scaled_states_that_are_coupled_one_way(spread):
    G = control.ss(np.eye(5, k=1) - np.eye(5), np.eye(5, 1, -4), np.eye(1, 5), 0)
    result = aaa.reduce(with_state_units(G, spread ** np.arange(5)), order=2)
    assert result.error == pytest.approx(aaa.reduce(G, order=2).error, rel=1e-4)
