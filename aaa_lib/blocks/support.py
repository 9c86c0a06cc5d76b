"""Support points, and the real state-space model that interpolates at them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import block_diag

from aaa_lib.kernels.realization import Array, Realization


@dataclass(frozen=True, eq=False)
class SupportPoint:
    """The conjugate pair ±jω, or the single point 0, at which U* R(jω) = U* G(jω).

    Attributes
    ----------
    frequency : float
        ω, in rad/s.
    directions : ndarray, shape (p, rank)
        U, with orthonormal columns. It is I in system-AAA, and real at ω = 0.
    value : ndarray, shape (p, q)
        G(jω).
    """

    frequency: float
    directions: Array = field(repr=False)
    value: Array = field(repr=False)

    @property
    def rank(self) -> int:
        """The number of directions that are interpolated."""
        return self.directions.shape[1]

    def __repr__(self) -> str:
        return f"SupportPoint(frequency={self.frequency:.6g}, rank={self.rank})"

    def stack(self, matrix: Array) -> Array:
        """Return st(U* matrix), where st(M) is [Re M; −Im M], or M itself at ω = 0."""
        rows = self.directions.conj().T @ matrix
        return np.vstack([rows.real, -rows.imag]) if self.frequency else rows.real

    def oscillator(self) -> Array:
        """Return this point's block of 𝒜, whose eigenvalues are ±jω."""
        rotation = [[0, self.frequency], [-self.frequency, 0]] if self.frequency else [[0.0]]
        return np.kron(rotation, np.eye(self.rank))


def support_matrices(support: Sequence[SupportPoint]) -> tuple[Array, Array, Array]:
    """Return the paper's 𝒜, ℬ₁ and ℬ₂: the state matrices of [𝒩 ℳ]."""
    p = len(support[0].value)
    return (
        block_diag(*[point.oscillator() for point in support]),
        np.vstack([point.stack(point.value) for point in support]),
        np.vstack([point.stack(np.eye(p)) for point in support]),
    )


def realize(support: Sequence[SupportPoint], W_hat: Array, D: Array) -> Realization:
    """Return R = M⁻¹N for the weights Ŵ = 𝒲₀⁻¹𝕎₁. It equals D at infinity.

    Examples
    --------
    One point at 0, with the weight 1, recovers 1/(s + 1):

    >>> point = SupportPoint(0.0, np.eye(1), np.eye(1))
    >>> realize([point], np.eye(1), np.zeros((1, 1))).at(1j)
    array([[0.5-0.5j]])
    """
    A, B1, B2 = support_matrices(support)
    return Realization(A - B2 @ W_hat, B2 @ D - B1, -W_hat, D)
