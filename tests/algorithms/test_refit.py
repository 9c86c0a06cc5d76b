import control
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import aaa_lib as aaa
from tests.strategies import systems
from tests.systems import assert_is_peak, random_system, slicot_error


@given(systems(least_states=8), st.booleans(), st.integers(0, 8))
def test_a_refit_keeps_the_poles_and_is_never_worse(G, keep_feedthrough, iterations):
    start = aaa.stable_aaa(G, order=3)
    result = aaa.refit(G, start, keep_feedthrough=keep_feedthrough, iterations=iterations)
    slack = 1e-9 * (1 + start.gain)
    assert result.verified and result.error <= start.error * (1 + 1e-6) + slack
    assert_is_peak(G - result.model, result.error, result.peak_frequency, slack)
    poles = [np.sort_complex(np.linalg.eigvals(r.model.A)) for r in (result, start)]
    np.testing.assert_allclose(*poles, rtol=1e-6)
    assert not keep_feedthrough or np.array_equal(result.model.D, G.D)


def test_a_scalar_refit_reaches_the_convex_optimum():
    G = control.ss(control.tf(1, [1, 0.1, 1]) + control.tf([1, 0], [1, 0.5, 25]))
    R = control.balred(G, 2)
    # |e| ≤ t holds when Re(e exp(jθ)) ≤ t for every θ: a linear program in C, D and t.
    points = 1j * np.concatenate([np.linspace(0, 2, 60), np.linspace(4, 6, 200), [3, 10, 1e6]])
    basis = np.vstack([control.ss(R.A, R.B, np.eye(2), 0)(points)[:, 0], points**0]).T
    turns = np.exp(2j * np.pi * np.arange(32) / 32)
    rows, limits = np.kron(turns[:, None], basis).real, np.kron(turns, G(points)).real
    best = linprog([0, 0, 0, 1], np.c_[rows, -np.ones(len(rows))], limits, bounds=(None, None))
    assert best.fun < 0.9 * slicot_error(G, R)
    assert aaa.refit(G, R, keep_feedthrough=False).error == pytest.approx(best.fun, rel=0.02)


def test_refitting_b_in_turn_pays():
    G = random_system(1, states=30, outputs=2, inputs=3)
    R = control.balred(G, 7)
    both, only_C = (aaa.refit(G, R, keep_feedthrough=False, refit_B=b) for b in (True, False))
    assert both.error < 0.8 * only_C.error


def test_a_model_of_another_shape_is_refused():
    with pytest.raises(aaa.ModelError, match="same outputs and inputs"):
        aaa.refit(random_system(0), (-1, 1, 1, 0))
