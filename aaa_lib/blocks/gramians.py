"""Hankel singular values and balanced coordinates, from the factors of the two Gramians."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from aaa_lib.kernels.factored import FactoredSystem
from aaa_lib.kernels.realization import EPS, Array, Realization

#: A Hankel singular value this far below the first is taken for rounding error.
NEGLIGIBLE = 1e-13


class Balancing:
    """The square-root method: with P = Lc Lcᵀ and Q = Lo Loᵀ, take the SVD Loᵀ Lc = U Σ Vᵀ.

    Each attribute is computed when first asked for. G must be stable.
    """

    def __init__(self, G: FactoredSystem) -> None:
        self.G = G

    @cached_property
    def _svd(self) -> tuple[Array, Array, Array]:
        return np.linalg.svd(self.G.dual.gramian_factor.T @ self.G.gramian_factor)

    @property
    def hankel_values(self) -> Array:
        """The Hankel singular values σ₁ ≥ … ≥ σₙ."""
        return self._svd[1]

    def floor(self, order: int) -> float:
        """Return σ(order + 1), below which no stable model of that order has its error."""
        return float(self.hankel_values[order]) if order < self.G.system.order else 0.0

    @cached_property
    def minimal_order(self) -> int:
        """The number of states that are both reached and seen, as far as rounding can tell."""
        Lc, Lo = self.G.gramian_factor, self.G.dual.gramian_factor
        terms = np.linalg.norm(Lo, axis=1) @ np.linalg.norm(Lc, axis=1)
        if self.floor(0) <= NEGLIGIBLE * terms:  # All cancels, as in G − G: σ₁ is rounding error.
            return 0
        return int(np.sum(self.hankel_values > max(NEGLIGIBLE * self.floor(0), 4 * EPS * terms)))

    @cached_property
    def system(self) -> Realization:
        """The minimal realization in which both Gramians are Σ."""
        U, sigma, Vt = self._svd
        n = self.minimal_order
        left = (self.G.dual.gramian_factor @ U[:, :n] / np.sqrt(sigma[:n])).T
        right = self.G.gramian_factor @ Vt[:n].T / np.sqrt(sigma[:n])
        # left @ right is I only up to rounding in σ₁/σₙ, and that error would move the poles.
        return self.G.system.project(np.linalg.solve(left @ right, left), right)
