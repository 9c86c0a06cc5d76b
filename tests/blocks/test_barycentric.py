import numpy as np
import pytest
from numpy.testing import assert_allclose

from aaa_lib.blocks.barycentric import Barycentric, BlockBarycentric

# (1/z − 1/(z − 1)) / (1/z − 2/(z − 1)) = 1 / (z + 1)
LAG = Barycentric(np.array([0.0, 1.0]), np.array([1.0, 0.5]), np.array([1.0, -2.0]))
# diag(1 / (z + 1), 1 / (z + 3))
TWO_LAGS = BlockBarycentric(
    np.array([0.0, 1.0]),
    np.array([np.diag([1, 1 / 3]), np.diag([1 / 2, 1 / 4])]),
    np.array([np.diag([1.0, 3.0]), np.diag([-2.0, -4.0])]),
)


def test_hand_worked_scalar():
    assert_allclose(LAG([0, 1e-300, 1, 3, 1j, np.inf]), [1, 1, 0.5, 0.25, 0.5 - 0.5j, 0])
    assert_allclose(LAG.poles(), [-1])
    assert_allclose(LAG.residues(), [1])
    assert np.all(abs(LAG.zeros()) > 1e12)


def test_hand_worked_block():
    assert_allclose(TWO_LAGS(2), np.diag([1 / 3, 1 / 5]))
    assert_allclose(TWO_LAGS(np.inf), np.zeros((2, 2)), atol=1e-15)
    assert_allclose(TWO_LAGS.poles(), [-1, -3])


def test_a_pole_or_nan_spoils_no_other_point():
    assert np.isinf(LAG(-1))
    assert np.isnan(LAG(np.nan))
    at_pole, at_nan, elsewhere = TWO_LAGS([-1, np.nan, 0])
    assert np.isinf(at_pole[0, 0])
    assert not np.isfinite(at_nan).any()
    assert_allclose(elsewhere, np.diag([1, 1 / 3]))


@pytest.mark.parametrize("shape", [(), (0,), (3,), (2, 5)])
def test_results_have_the_shape_of_the_points(shape):
    assert np.shape(LAG(np.ones(shape))) == shape
    assert TWO_LAGS(np.ones(shape)).shape == (*shape, 2, 2)


def test_a_zero_weight_does_not_pretend_to_interpolate():
    function = Barycentric(np.array([0.0, 1, 3]), np.array([1, 0.5, 9]), np.array([1.0, -2, 0]))
    assert function(3) == pytest.approx(0.25)
    assert function.degree == 1
    assert_allclose(function.poles(), [-1])


def test_a_singular_weight_interpolates_only_the_rows_that_it_sees():
    function = BlockBarycentric(
        np.array([0.0, 1, 3]),
        np.concatenate([TWO_LAGS.support_values, np.full((1, 2, 2), 9)]),
        np.concatenate([TWO_LAGS.weights, [np.diag([1, 0])]]),
    )
    assert_allclose(function(3), [[9, 9], [0, 1 / 6]], atol=1e-14)
    assert_allclose(function(3 + 1e-10), function(3), atol=1e-7)
