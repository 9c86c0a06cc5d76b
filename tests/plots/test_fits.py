import numpy as np
import pytest

from aaa_lib import aaa, block_aaa
from aaa_lib.plots.fits import errors_between, fit_poles, fit_response

OMEGA = np.linspace(0.1, 5, 30)


def lag(s):
    return 1 / (s + 1)


def test_a_narrow_resonance_of_the_fit_is_not_missed():
    fit = aaa(1j * OMEGA, lag(1j * OMEGA) + 1e-3 / (1j * OMEGA - (2.07j - 1e-5)))
    assert abs(fit(1j * OMEGA) - lag(1j * OMEGA)).max() < 0.1
    assert errors_between(lag, fit, OMEGA)[1].max() == pytest.approx(100, rel=1e-3)


def test_status_gives_order_and_stability():
    def unstable(s):
        return np.array([[[1 / (point - 1), 2]] for point in s])

    fit = block_aaa(1j * OMEGA, unstable(1j * OMEGA))
    figure = fit_response(unstable, fit, OMEGA, name="Row", ylim=(1e-3, 10), samples=OMEGA)
    assert figure.status.startswith("order 1,")
    assert figure.status.endswith(", unstable")


def test_poles_out_of_view_are_counted():
    fit = aaa(1j * OMEGA, lag(1j * OMEGA) + 1 / (1j * OMEGA - 3))
    figure = fit_poles(np.array([-1, 3]), fit, name="Pair", xlim=(-2, 1), ylim=(-1, 1))
    assert figure.title == "Pair: 1 of 2 poles unstable, 1 out of view"
