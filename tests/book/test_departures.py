"""The example in book/departures.md of what is wrong with the paper's H2 formula."""

import numpy as np
import pytest
from scipy.linalg import solve_continuous_lyapunov

import aaa_lib as aaa


def test_the_trace_formula_lets_stable_and_unstable_parts_cancel():
    A, B, C = np.diag([-1.0, 4.0]), np.eye(2), np.diag([1.0, 2.0])
    P = solve_continuous_lyapunov(A, B @ B.T)
    assert np.trace(C @ P @ C.T) == pytest.approx(0, abs=1e-12)
    assert aaa.l2_norm((A, B, C, 0)) == pytest.approx(1)
