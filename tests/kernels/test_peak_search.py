import control
import numpy as np
import pytest
from hypothesis import given

from aaa_lib.blocks.inputs import dense_system
from aaa_lib.kernels.grid import distance_to_poles, pole_adapted_grid
from aaa_lib.kernels.peak_search import GainCurve
from tests.strategies import systems
from tests.systems import assert_is_peak, slicot_peak


def search(G):
    return GainCurve(dense_system(G, "test")[1]).search()


@given(systems())
def test_search_finds_the_peak(G):
    assert_is_peak(G, *search(G), slack=1e-9)


@pytest.mark.parametrize("gap", [1e-7, 1e-4, 5e-4, 1e-3, 2e-3, 4e-3])
@pytest.mark.parametrize("sign", [1, -1])
def test_two_resonances_closer_than_their_width(gap, sign):
    first, second = (control.ss(control.tf(1, [1, 4e-3, w**2])) for w in (1, 1 + gap))
    G = first + sign * second
    assert search(G).gain == pytest.approx(slicot_peak(G), rel=1e-6)


def test_grid_spacing_follows_the_distance_to_the_poles():
    poles = np.array([-1e-7 + 1j, -1e-3, -5 + 300j])
    grid = pole_adapted_grid(poles, step=0.3)
    steps = np.diff(grid) / distance_to_poles((grid[1:] + grid[:-1]) / 2, poles)
    assert grid[0] == 0 and grid[-1] > 3000 and len(grid) < 300
    assert steps.max() < 0.4
