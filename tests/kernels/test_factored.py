import control
import numpy as np
import pytest
from hypothesis import given
from scipy.linalg import block_diag, solve_continuous_lyapunov

from aaa_lib.kernels.factored import factor
from aaa_lib.kernels.realization import Realization
from tests.strategies import systems
from tests.systems import KINDS, random_system

OMEGA = np.array([0, 0.3, 1, 7, 100])


def factored(G):
    return factor(Realization(G.A, G.B, G.C, G.D))


def rotated(A, seed=0):
    rng = np.random.default_rng(seed)
    Q = np.linalg.qr(rng.normal(size=np.shape(A)))[0]
    return control.ss(Q.T @ A @ Q, rng.normal(size=(len(A), 2)), rng.normal(size=(2, len(A))), 0)


@given(systems())
def test_response_and_its_dual_match_a_direct_solve(G):
    direct = np.array([Realization(G.A, G.B, G.C, G.D).at(1j * w) for w in OMEGA])
    F, slack = factored(G), 1e-9 * (1 + np.abs(direct).max())
    np.testing.assert_allclose(F.response(OMEGA), direct, atol=slack)
    np.testing.assert_allclose(F.dual.response(OMEGA), direct.swapaxes(1, 2), atol=slack)


@pytest.mark.parametrize("kind", KINDS)
def test_gramian_factor_matches_scipy(kind):
    F = factored(random_system(3, kind, states=40))
    P = solve_continuous_lyapunov(F.system.A, -F.system.B @ F.system.B.T)
    np.testing.assert_allclose(F.gramian_factor @ F.gramian_factor.T, P, atol=1e-9 * P.max())


@pytest.mark.parametrize(
    ("gap", "modal"), [(0, False), (1e-12, False), (1e-8, False), (1e-5, False), (0.5, True)]
)
def test_nearly_defective_a_falls_back_to_the_schur_form(gap, modal):
    G = rotated(block_diag([[-1, 1], [0, -1 - gap]], [[-5]]))
    F = factored(G)
    assert F.is_modal == modal
    np.testing.assert_allclose(F.response(OMEGA), G(1j * OMEGA).transpose(2, 0, 1), atol=1e-12)


@pytest.mark.parametrize("integrators", [1, 2, 3])
def test_scattered_integrators_are_told_from_a_stable_jordan_block(integrators):
    chain = np.eye(integrators, k=1)
    F = factored(rotated(block_diag(chain, [[-1, 1], [0, -1]], [[-1e4]])))
    assert F.unstable().sum() == F.on_axis.sum() == integrators


def test_ill_conditioned_poles_well_to_one_side_are_stable():
    A = block_diag(np.eye(6, k=1) - 1e-3 * np.eye(6), [[-2]])  # An exact six-fold pole.
    assert not factor(
        Realization(A + np.triu(np.ones((7, 7)), 1), *np.ones((3, 7, 7)))
    ).on_axis.any()


def test_a_slow_pole_of_a_stiff_model_is_stable():
    assert not factored(rotated(np.diag([-1e-6, -1, -1e6]))).unstable().any()


def test_modal_realization_drops_only_what_is_negligible():
    G = random_system(0) + 1e-9 * random_system(1)
    F = factored(G)
    small = F.modal_realization(negligible=1e-6)
    assert small.order == random_system(0).nstates
    np.testing.assert_allclose([small.at(1j * w) for w in OMEGA], F.response(OMEGA), atol=1e-6)
