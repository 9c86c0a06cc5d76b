import control
import numpy as np
import pytest
from hypothesis import given

import aaa_lib as aaa
from aaa_lib.algorithms.hankel import hankel_approximation
from aaa_lib.blocks.gramians import Balancing
from aaa_lib.blocks.inputs import dense_system
from tests.strategies import systems
from tests.systems import is_stable, random_system, slicot_error


@given(systems(["plain", "lightly damped", "Jordan"], least_states=8))
def test_truncation_agrees_with_slicot_and_lies_between_its_bounds(G):
    result, sigma = aaa.balanced_truncation(G, order=4), aaa.hankel_singular_values(G)
    assert slicot_error(control.balred(G, 4), result.model) < 1e-6 * result.gain
    assert sigma[4] <= result.error <= 2 * sigma[4:].sum() * (1 + 1e-6)
    assert [iterate.order for iterate in result.history] == [1, 2, 3, 4]


def test_tiny_hankel_values_are_resolved():
    # Two separate channels k/(s + 1), each with the Hankel value k/2, in rotated states.
    Q = np.array([[3, 4], [-4, 3]]) / 5
    G = (-np.eye(2), Q @ np.diag([1, 1e-6]), np.diag([1, 1e-6]) @ Q.T, 0)
    np.testing.assert_allclose(aaa.hankel_singular_values(G), [0.5, 0.5e-12], rtol=1e-6)


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (3, 2)])
@pytest.mark.parametrize("order", [0, 3, 6])
def test_hankel_approximation_attains_the_floor_in_the_hankel_norm(shape, order):
    G = random_system(1, "plain", 10, *shape)
    R = control.ss(*hankel_approximation(Balancing(dense_system(G, "test")[1]), order))
    assert R.nstates == order and is_stable(R)
    assert aaa.hankel_singular_values(G - R)[0] == pytest.approx(control.hsvd(G)[order], rel=1e-3)
