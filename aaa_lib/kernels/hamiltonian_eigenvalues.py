"""Eigenvalues of a Hamiltonian matrix from a problem of half its size."""

import numpy as np

from aaa_lib.kernels.realization import EPS, Array

#: Below this size the plain eigenvalue solver is as fast.
_LEAST_SIZE = 200


def hamiltonian_eigenvalues(H: Array, resolution: float) -> Array:
    """Return at least one of each pair ±λ of eigenvalues of a Hamiltonian H.

    H² has each λ² twice, and can be reduced to a matrix that has each once. Squaring costs
    accuracy in the small eigenvalues, so it is done only if λ² stays good to ``resolution``.
    """
    if len(H) >= _LEAST_SIZE:
        square = H @ H
        if EPS * np.linalg.norm(square, 1) <= resolution:
            return np.sqrt(np.linalg.eigvals(_half_size_hessenberg(square)).astype(complex))
    return np.linalg.eigvals(H)


def _half_size_hessenberg(square: Array) -> Array:
    """Run n steps of Arnoldi's method on the 2n × 2n matrix H².

    In exact arithmetic the basis Q is orthogonal to JQ, and so spans an invariant subspace after
    n steps. Holding [x; y] as x + jy makes complex Gram-Schmidt enforce both orthogonalities.
    """
    n = len(square) // 2
    interleaved = np.arange(2 * n).reshape(2, n).T.ravel()
    square = square[np.ix_(interleaved, interleaved)]
    basis, hessenberg = np.zeros((n, n), complex), np.zeros((n + 1, n))
    generator = np.random.default_rng(0)
    vector = np.zeros(n, complex)
    for k in range(n):
        if not vector.any():  # At the start, or after an invariant subspace has been used up.
            vector = _orthogonalize(generator.normal(size=2 * n).view(complex), basis[:k])[0]
        basis[k] = vector / np.linalg.norm(vector)
        image = (square @ basis[k].view(float)).view(complex)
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
