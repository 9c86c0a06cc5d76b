import control
import numpy as np
import pytest
from hypothesis import given

import aaa_lib as aaa
from aaa_lib.blocks.inputs import dense_system
from aaa_lib.blocks.level_set import crossings, level_set_peak
from aaa_lib.kernels.peak_search import GainCurve
from tests.strategies import systems
from tests.systems import assert_is_peak, random_system, slicot_peak


def from_a_poor_start(G, R=None):
    curve = GainCurve(dense_system(G, "test")[1], R and dense_system(R, "test")[1])
    return level_set_peak(curve, max(map(curve.measured_directly, (0.0, 1e4, np.inf))))


def test_crossings_are_where_a_singular_value_equals_the_level():
    G = random_system(4, "lightly damped", outputs=2, inputs=3, feedthrough=True)
    level = slicot_peak(G) / 30
    found = crossings(G, level)
    assert len(found) >= 4
    for omega in found:
        assert np.abs(np.linalg.svd(G(1j * omega))[1] / level - 1).min() < 1e-7
    assert len(crossings(G, 31 * level)) == 0


@given(systems(least_states=8))
def test_the_hamiltonian_alone_finds_the_peak(G):
    assert_is_peak(G, *from_a_poor_start(G), slack=1e-9)


def test_the_hamiltonian_alone_finds_the_peak_of_a_large_model():
    G = random_system(0, "lightly damped", states=150, outputs=3)
    assert_is_peak(G, *from_a_poor_start(G))


@pytest.mark.parametrize("size", [1e-4, 1e-6, 1e-8])
@pytest.mark.parametrize("kind", ["plain", "Jordan"])
def test_a_narrow_peak_is_found_under_heavy_cancellation(size, kind):
    G = random_system(7, kind, outputs=1, inputs=1)
    height = size * slicot_peak(G)
    spike = control.ss(control.tf([6e-4 * height, 0], [1, 6e-4, 9]))
    background = control.ss(control.tf(0.5 * height, [1e3, 1]))
    gain, frequency = from_a_poor_start(G + spike + background, G)
    assert gain == pytest.approx(height, rel=1e-4)
    assert frequency == pytest.approx(3, rel=1e-4)


def test_verification_corrects_a_search_that_missed_the_peak(monkeypatch):
    G = random_system(0, "lightly damped", states=20)
    monkeypatch.setattr(GainCurve, "search", lambda curve: curve.measured_directly(0.0))
    result = aaa.balanced_truncation(G, order=4)
    assert result.verified and not result.history[0].verified
    assert_is_peak(G - result.model, result.error, result.peak_frequency)
