import control
import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import quad

import aaa_lib as aaa
from tests.strategies import systems
from tests.systems import KINDS, assert_is_peak, random_system, slicot_peak

s = control.tf("s")


def test_a_very_lightly_damped_resonance():
    G = 1 / (s**2 + 2e-4 * s + 1)
    assert aaa.peak_gain(G).gain == pytest.approx(5000.000025, rel=1e-10)
    assert aaa.h2_norm(G) == pytest.approx(50, rel=1e-9)


def test_an_unstable_system_has_a_peak_but_no_h2_norm():
    G = (np.eye(4), np.ones((4, 2)), np.ones((2, 4)), 0)
    assert aaa.peak_gain(G) == (pytest.approx(8), 0)
    assert aaa.h2_norm(G) == np.inf
    assert not aaa.describe(G).stable


@pytest.mark.parametrize("dt", [1, 0.01])
def test_discrete_peak(dt):
    G = ([[-0.31, 0.21], [-0.68, -0.57]], [1.23, 1.42], [1.32, -0.55], 0, dt)
    gain, frequency = aaa.peak_gain(G)
    assert gain == pytest.approx(2.3016534, abs=1e-7)
    assert frequency * dt == pytest.approx(2.3707, abs=1e-4)


@pytest.mark.parametrize(
    ("G", "gain", "frequency"),
    [
        (1 / (s + 2), 0.5, 0),
        ((s + 1) / (s + 2), 1, np.inf),
        (s / (s + 1) ** 2, 0.5, 1),
        (s * (s**2 + 1) / (s + 1) ** 4, 0.25, None),  # Zero at 0, at infinity and at the poles.
        ((s - 1) / (s + 1), 1, None),
        (1 / s, np.inf, 0),
        (1 / (s**2 + 4), np.inf, 2),
        (control.ss([], [], [], [[3, 4]]), 5, None),
        (control.ss(-1, 1, 0, 0), 0, None),
        (control.ss(1 / s + 1 / (s + 2)) - control.ss(1 / s), 0.5, 0),  # The integrators cancel.
        (control.tf(1, [1, 0.5], 0.1), 2, 10 * np.pi),
        (control.tf(1, [1, 1], 0.1), np.inf, 10 * np.pi),
    ],
)
def test_peaks_worked_by_hand(G, gain, frequency):
    peak = aaa.peak_gain(G)
    assert peak.gain == pytest.approx(gain, rel=1e-9)
    assert frequency is None or peak.frequency == pytest.approx(frequency, rel=1e-5)


@given(systems())
def test_peak_gain_agrees_with_slicot(G):
    assert_is_peak(G, *aaa.peak_gain(G), slack=1e-9)


@given(systems(KINDS[:2]))
def test_peak_gain_of_an_unstable_sum_and_of_a_sampled_system(G):
    unstable = G + control.ss(-2 * G.A.T, G.B, G.C, 0 * G.D)
    assert_is_peak(unstable, *aaa.peak_gain(unstable))
    sampled = G.sample(0.05)
    assert_is_peak(sampled, *aaa.peak_gain(sampled))


@pytest.mark.parametrize("kind", KINDS[:5])
@pytest.mark.parametrize("sign", [1, -1], ids=["stable", "unstable"])
def test_an_error_a_million_times_smaller_than_g(kind, sign):
    G, small = random_system(1, kind, 10, 2, 3), random_system(2, "lightly damped", 8, 2, 3)
    small = small * (1e-6 * slicot_peak(G) / slicot_peak(small))
    G = control.ss(sign * G.A, G.B, G.C, G.D)
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=G.A.shape))[0]
    difference = (G + small) - control.similarity_transform(G, Q)
    assert aaa.peak_gain(difference).gain == pytest.approx(slicot_peak(small), rel=1e-6)


@pytest.mark.parametrize("dt", [0, 0.1])
def test_h2_norm_and_hankel_values_agree_with_scipy_gramians(dt):
    G = random_system(5, states=8, outputs=3, feedthrough=bool(dt))
    G, solve = (G.sample(dt), control.dlyap) if dt else (G, control.lyap)
    P, Q = solve(G.A, G.B @ G.B.T, method="scipy"), solve(G.A.T, G.C.T @ G.C, method="scipy")
    assert aaa.h2_norm(G) ** 2 == pytest.approx(np.trace(G.C @ P @ G.C.T + G.D @ G.D.T))
    expected = np.sqrt(np.sort(np.abs(np.linalg.eigvals(P @ Q)))[::-1])
    np.testing.assert_allclose(aaa.hankel_singular_values(G), expected, atol=1e-6 * expected[0])


def test_l2_norm_of_an_unstable_system_is_the_integral():
    G = (s + 3) / ((s - 1) * (s**2 + s + 4))
    integral = quad(lambda w: abs(G(1j * w)) ** 2, 0, np.inf)[0] / np.pi
    assert aaa.l2_norm(G) == pytest.approx(np.sqrt(integral), rel=1e-7)


@pytest.mark.parametrize("G", [1 / s, s / (s + 1)])
def test_infinite_energy(G):
    assert aaa.h2_norm(G) == aaa.l2_norm(G) == np.inf


def test_hankel_values_of_an_unstable_system_are_refused():
    with pytest.raises(aaa.ModelError, match="unstable"):
        aaa.hankel_singular_values(1 / (s - 1))
