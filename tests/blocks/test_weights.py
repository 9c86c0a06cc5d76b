"""The realization and the weight problem, against the paper's transfer-function formulas."""

import numpy as np
import pytest
from scipy.integrate import quad_vec

from aaa_lib.blocks.inputs import dense_system
from aaa_lib.blocks.support import SupportPoint, realize
from aaa_lib.blocks.weights import (
    SingularWeights,
    WeightProblem,
    good_states,
    least_squares_weights,
    orthonormal_weights,
)
from tests.systems import random_system

G = random_system(2, states=16, outputs=2, inputs=3, feedthrough=True)


def support_of(rank):
    values = {0.0: G(0).real, 0.8: G(0.8j), 5.0: G(5j)}
    return [SupportPoint(w, np.linalg.svd(M)[0][:, :rank], M) for w, M in values.items()]


def papers_n_and_m(support, s):
    N, M = [G.D], [np.eye(2)]
    for point in support:
        w, Uh = point.frequency, point.directions.conj().T
        for rows, X in ((N, Uh @ point.value), (M, Uh)):
            pair = np.vstack([X.real * s - X.imag * w, -X.imag * s - X.real * w]) / (s**2 + w**2)
            rows.append(pair if w else X / s)
    return np.vstack(N), np.vstack(M)


def weight_factor(support):
    return WeightProblem(dense_system(G, "test")[1]).factor(support)


@pytest.mark.parametrize("rank", [1, 2])
def test_closed_form_equals_quadrature_of_the_papers_integral(rank):
    support = support_of(rank)

    def integrand(omega):
        N, M = papers_n_and_m(support, 1j * omega)
        H = N - M @ G(1j * omega)
        return (H @ H.conj().T).real / np.pi

    pieces = [(0, 0.8), (0.8, 5), (5, 100), (100, np.inf)]
    X = sum(quad_vec(integrand, a, b, epsrel=1e-9)[0] for a, b in pieces)
    F = weight_factor(support)
    np.testing.assert_allclose(F @ F.T, X, atol=1e-7 * X.max())


@pytest.mark.parametrize("rank", [1, 2])
@pytest.mark.parametrize("change_states", [False, True])
def test_any_weights_give_a_real_model_that_is_m_inverse_n_and_interpolates(rank, change_states):
    support = support_of(rank)
    W_hat = np.random.default_rng(0).normal(size=(2, 5 * rank))
    states = good_states(weight_factor(support), 2, drop_dependent=False) if change_states else None
    R = realize(support, W_hat, G.D, states)
    assert R.order == 5 * rank and all(np.isrealobj(M) for M in R)
    N, M = (np.hstack([np.eye(2), W_hat]) @ X for X in papers_n_and_m(support, 0.3 + 2j))
    np.testing.assert_allclose(R.at(0.3 + 2j), np.linalg.solve(M, N), atol=1e-8)
    np.testing.assert_array_equal(R.at(np.inf), G.D)
    for point in support:
        error = R.at(1j * point.frequency) - point.value
        np.testing.assert_allclose(point.directions.conj().T @ error, 0, atol=1e-8)


def test_papers_weights_span_the_least_eigenvectors_of_x():
    F = weight_factor(support_of(1))
    W = np.linalg.qr(np.hstack([np.eye(2), orthonormal_weights(F, 2)]).T)[0].T
    assert np.linalg.norm(W @ F) ** 2 == pytest.approx(np.linalg.eigvalsh(F @ F.T)[:2].sum())


def test_least_squares_weights_make_zpz_a_gramian_of_the_model():
    support = support_of(1)
    F = weight_factor(support)
    R, P_r = realize(support, least_squares_weights(F, 2), G.D), F[2:] @ F[2:].T
    np.testing.assert_allclose(R.A @ P_r + P_r @ R.A.T, -R.B @ R.B.T, atol=1e-9 * P_r.max())


def test_a_singular_w0_is_reported():
    with pytest.raises(SingularWeights):
        orthonormal_weights(np.diag([3.0, 2.0, 1.0]), 1)
