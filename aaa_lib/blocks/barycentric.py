"""Rational functions in barycentric form, with numbers or matrices as weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from aaa_lib.kernels.realization import EPS, Array


@dataclass(frozen=True, eq=False, repr=False)
class Barycentric:
    """The function Σ w_k f_k / (z − z_k) divided by Σ w_k / (z − z_k).

    Attributes
    ----------
    support_points, support_values, weights : ndarray, shape (ℓ,)
        The z_k, f_k and w_k. The function takes the value f_k at z_k unless w_k is zero.
    """

    support_points: Array
    support_values: Array
    weights: Array

    @property
    def degree(self) -> int:
        """The most poles that the function can have."""
        return int(np.count_nonzero(self.weights)) - 1

    def __call__(self, z: ArrayLike) -> Array:
        """Evaluate at any array of points, which may include support points and infinity."""
        points, values, weights = self._terms()
        cauchy, offsets, nearest = _scaled_cauchy(np.ravel(z), points)
        with np.errstate(divide="ignore", invalid="ignore"):
            quotient = cauchy @ (weights * values) / (cauchy @ weights)
        return np.where(offsets == 0, values[nearest], quotient).reshape(np.shape(z))[()]

    def poles(self) -> Array:
        """Return the finite zeros of the denominator, smallest first."""
        points, _, weights = self._terms()
        return _singular_points(points, weights[:, None, None])

    def zeros(self) -> Array:
        """Return the finite zeros of the numerator, smallest first."""
        points, values, weights = self._terms()
        return _singular_points(points, (weights * values)[:, None, None])

    def residues(self) -> Array:
        """Return the residue at each of `poles`, taken to be simple: N(λ) / M'(λ)."""
        points, values, weights = self._terms()
        cauchy, offsets, _ = _scaled_cauchy(self.poles(), points)
        with np.errstate(divide="ignore", invalid="ignore"):
            return -offsets * (cauchy @ (weights * values)) / (cauchy**2 @ weights)

    def _terms(self) -> tuple[Array, Array, Array]:
        present = self.weights != 0
        return self.support_points[present], self.support_values[present], self.weights[present]


@dataclass(frozen=True, eq=False, repr=False)
class BlockBarycentric:
    """The function M(z)⁻¹ N(z), where M = Σ W_k / (z − z_k) and N = Σ W_k F_k / (z − z_k).

    Attributes
    ----------
    support_points : ndarray, shape (ℓ,)
        The z_k.
    support_values : ndarray, shape (ℓ, p, q)
        The F_k. The function takes the value F_k at z_k if W_k is invertible.
    weights : ndarray, shape (ℓ, p, p)
        The W_k.
    """

    support_points: Array
    support_values: Array
    weights: Array

    @property
    def degree(self) -> int:
        """The most poles, or states, that the function can have: p (ℓ − 1)."""
        m, p, _ = self.weights.shape
        return p * (m - 1)

    def __call__(self, z: ArrayLike) -> Array:
        """Evaluate at any array of points. The result has the shape ``z.shape + (p, q)``."""
        cauchy, offsets, nearest = _scaled_cauchy(np.ravel(z), self.support_points)
        M, N = self._sums(cauchy)
        for row in np.flatnonzero(offsets == 0):
            M[row], N[row] = self._limit(nearest[row])
        with np.errstate(divide="ignore", invalid="ignore"):
            invertible = np.linalg.slogdet(M).sign != 0
        quotient = np.full_like(N, np.inf)
        quotient[invertible] = np.linalg.solve(M[invertible], N[invertible])
        return quotient.reshape(np.shape(z) + N.shape[1:])

    def poles(self) -> Array:
        """Return the finite points where M is singular, smallest first. N may cancel some."""
        return _singular_points(self.support_points, self.weights)

    def _sums(self, cauchy: Array) -> tuple[Array, Array]:
        M = np.tensordot(cauchy, self.weights, axes=1)
        N = np.tensordot(cauchy, self.weights @ self.support_values, axes=1)
        return M, N

    def _limit(self, k: int) -> tuple[Array, Array]:
        """Return M and N at z_k, with the rows in which W_k's term is infinite rescaled."""
        U, singular_values, Vh = np.linalg.svd(self.weights[k])
        lost = singular_values <= 10 * EPS * singular_values[0]
        if not lost.any():
            return np.eye(len(U)), self.support_values[k]
        # Where W_k vanishes, the other support points decide the value.
        gaps = self.support_points[k] - self.support_points
        M, N = self._sums(np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0))
        kept, dropped = Vh[~lost], U[:, lost].conj().T
        pinned = kept @ self.support_values[k]
        return np.vstack([kept, dropped @ M]), np.vstack([pinned, dropped @ N])


def _scaled_cauchy(z: Array, support: Array) -> tuple[Array, Array, Array]:
    """Return the rows d / (z − z_k), d itself, and the k of the nearest z_k, for which d = z − z_k.

    A common factor cancels from the quotient, and this one keeps every entry at most 1.
    """
    differences = np.subtract.outer(z, support, dtype=np.result_type(z, support, float))
    nearest = abs(differences).argmin(axis=1)
    offsets = differences[np.arange(len(z)), nearest]
    with np.errstate(divide="ignore", invalid="ignore"):
        cauchy = offsets[:, None] / differences
    cauchy[(differences == 0) | np.isinf(z)[:, None]] = 1
    return cauchy, offsets, nearest


def _singular_points(support: Array, blocks: Array) -> Array:
    """Return the z where Σ blocks[k] / (z − z_k) is singular, from an arrowhead pencil."""
    m, p, _ = blocks.shape
    if m == 1 or not blocks.any():
        return np.zeros(0, complex)
    unit = abs(support).max()
    arrowhead = np.block(
        [
            [np.zeros((p, p)), np.hstack(list(blocks)) / abs(blocks).max()],
            [np.tile(np.eye(p), (m, 1)), np.diag(np.repeat(support / unit, p))],
        ]
    )
    eigenvalues = linalg.eigvals(arrowhead, np.diag([0.0] * p + [1.0] * (m * p)))
    # At least 2p eigenvalues are infinite, though rounding may leave them merely huge.
    smallest = eigenvalues[np.argsort(abs(eigenvalues))[: p * (m - 1)]]
    return unit * smallest[np.isfinite(smallest)]
