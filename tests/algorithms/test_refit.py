import control
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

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
    best = minimize(
        lambda x: slicot_error(G, control.ss(R.A, R.B, x[:2], x[2])),
        [*R.C[0], 0.01],
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-8},
    )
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
