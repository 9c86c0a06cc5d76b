"""Eigenvalues of a system's Hamiltonian matrix H, from a problem of half its size."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from aaa_lib.kernels.realization import EPS, Array, Realization

#: Below this many states the plain eigenvalue solver is as fast.
_LEAST_STATES = 100


def half_size_eigenvalues(system: Realization, level: float, resolution: float) -> Array | None:
    """Return one of each pair ±λ of eigenvalues of H, or None if H itself should be used.

    H² has each λ² twice, and can be reduced to a matrix that has each once. Squaring costs
    accuracy in the small eigenvalues, so it is done only if λ² stays good to ``resolution``.
    """
    n = system.order
    if n < _LEAST_STATES:
        return None
    dynamics, left, right = _sparse_plus_low_rank(system, level)
    row_sums = np.ones(2 * n)
    for _ in range(2):
        row_sums = abs(dynamics) @ row_sums + abs(left) @ (abs(right) @ row_sums)
    if EPS * row_sums.max() > resolution:
        return None

    def times_H(vector: Array) -> Array:
        return dynamics @ vector + left @ (right @ vector)

    hessenberg = _half_size_hessenberg(lambda vector: times_H(times_H(vector)), n)
    return np.sqrt(np.linalg.eigvals(hessenberg).astype(complex))


def _sparse_plus_low_rank(system: Realization, level: float) -> tuple[Array, Array, Array]:
    """Write H as diag(A, −Aᵀ) + left @ right, with the two halves of its states interleaved."""
    A, B, C, D = system
    p, q = D.shape
    coupling = np.block([[-D, level * np.eye(p)], [level * np.eye(q), -D.T]])
    left = block_diag(B, -C.T)
    right = np.linalg.solve(coupling, block_diag(C, B.T))
    order = np.arange(2 * len(A)).reshape(2, -1).T.ravel()
    dynamics = sparse.block_diag([sparse.csr_array(A), sparse.csr_array(-A.T)], format="csr")
    return dynamics[order][:, order], left[order], right[:, order]


def _half_size_hessenberg(square: Callable[[Array], Array], n: int) -> Array:
    """Run n steps of Arnoldi's method on the 2n × 2n matrix H².

    In exact arithmetic the basis Q is orthogonal to JQ, and so spans an invariant subspace after
    n steps. Holding [x; y] as x + jy makes complex Gram-Schmidt enforce both orthogonalities.
    """
    basis, hessenberg = np.zeros((n, n), complex), np.zeros((n + 1, n))
    generator = np.random.default_rng(0)
    vector = np.zeros(n, complex)
    for k in range(n):
        if not vector.any():  # At the start, or after an invariant subspace has been used up.
            vector = _orthogonalize(generator.normal(size=2 * n).view(complex), basis[:k])[0]
        basis[k] = vector / np.linalg.norm(vector)
        image = square(basis[k].view(float)).view(complex)
        vector, coefficients = _orthogonalize(image, basis[: k + 1])
        hessenberg[: k + 1, k], hessenberg[k + 1, k] = coefficients.real, np.linalg.norm(vector)
    return hessenberg[:n]


def _orthogonalize(vector: Array, basis: Array) -> tuple[Array, Array]:
    """Remove the parts along the rows of ``basis``. What is only rounding error comes back as 0."""
    first = (basis @ vector.conj()).conj()
    once = vector - first @ basis
    second = (basis @ once.conj()).conj()
    twice = once - second @ basis
    is_new = np.linalg.norm(twice) > 0.5 * np.linalg.norm(once)
    return twice * is_new, first + second
