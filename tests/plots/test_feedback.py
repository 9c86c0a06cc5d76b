from types import SimpleNamespace

import control
import numpy as np
import pytest

from aaa_lib.plots.feedback import closed_loops, small_gain

R = control.ss(-1, 1, 1, 0)
G = R + control.ss(-10, 1, -2, 0)
RESULT = SimpleNamespace(model=R, order=1, error=0.2, peak_frequency=0.0)


@pytest.mark.parametrize(
    ("k", "status"),
    [
        (4, "= 0.8: certified; the real loop is stable"),
        (8, "= 1.6: not certified; the real loop is stable"),
        (12, "= 2.4: not certified; the real loop is unstable"),
    ],
)
def test_case_worked_by_hand(k, status):
    """‖KS‖∞ = k, and the real loop has the polynomial s² + (11 − k) s + 10 + 8k."""
    row = small_gain(G, RESULT, control.ss([], [], [], k))
    assert row.status.endswith(status)
    omega, tolerated = row.charts[0].axes[0].lines[0].get_data()
    np.testing.assert_allclose(tolerated, np.hypot(omega, 1 + k) / np.hypot(omega, 1) / k)


def test_closed_loops_are_those_worked_by_hand():
    _, real, designed = closed_loops(G, R, control.ss([], [], [], 4)).axes[0].lines
    s = 1j * real.get_xdata()
    np.testing.assert_allclose(real.get_ydata(), abs((8 - s) / (s**2 + 7 * s + 42)))
    np.testing.assert_allclose(designed.get_ydata(), abs(1 / (s + 5)))
