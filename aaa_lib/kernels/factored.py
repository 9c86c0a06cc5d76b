"""A system whose A is factored once, so that everything asked of it afterwards is cheap."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import linalg

from aaa_lib.kernels.grid import pole_adapted_grid
from aaa_lib.kernels.realization import EPS, Array, Realization
from aaa_lib.kernels.scaling import scale_states
from aaa_lib.kernels.triangular import compressed_factor, lyapunov_factor, solve_shifted

#: Eigenvectors cost this factor in accuracy at most; past it, the Schur form takes over.
MAX_POLE_CONDITION = 1e3
#: Spacing of the probe frequencies, as a fraction of the distance to the nearest pole.
PROBE_STEP = 0.3
_ENTRIES_PER_CHUNK = 2**21


def factor(system: Realization) -> FactoredSystem:
    """Scale the states, then diagonalize A if that is safe, and triangularize it if not."""
    system = scale_states(system)
    return FactoredSystem(system, *(_modal_form(system.A) or _schur_form(system.A)))


def _modal_form(A: Array) -> tuple[Array, Array, Array] | None:
    poles, V = np.linalg.eig(A)
    with np.errstate(over="ignore", invalid="ignore"):
        try:
            V_inverse = _invert_eigenvectors(poles, V)
        except np.linalg.LinAlgError:
            return None
        # V has unit columns, so the rows of its inverse are the poles' condition numbers.
        trusted = np.all(np.linalg.norm(V_inverse, axis=1) <= MAX_POLE_CONDITION)
    return (poles.astype(complex), V, V_inverse) if trusted else None


def _invert_eigenvectors(poles: Array, V: Array) -> Array:
    """Invert V in real arithmetic, which is four times faster. Its conjugate pairs are adjacent."""
    first = np.flatnonzero(poles.imag > 0)
    packed = V.real.copy()
    packed[:, first + 1] = V.imag[:, first]
    inverse = np.linalg.inv(packed).astype(complex)
    inverse[first] = (inverse[first] - 1j * inverse[first + 1]) / 2
    inverse[first + 1] = inverse[first].conj()
    return inverse


def _schur_form(A: Array) -> tuple[Array, Array, Array]:
    T, V = linalg.rsf2csf(*linalg.schur(A))
    return T, V, V.conj().T


class FactoredSystem:
    """A realization together with A = V T V⁻¹. Build one with `factor`.

    Attributes
    ----------
    system : Realization
        The real matrices, in scaled states. Gramians and resolvents use these coordinates.
    T : ndarray
        The poles as a vector (modal form), or an upper triangular matrix (Schur form).
    """

    def __init__(self, system: Realization, T: Array, V: Array, V_inverse: Array) -> None:
        self.system, self.T, self.V, self.V_inverse = system, T, V, V_inverse
        self.is_modal = T.ndim == 1
        self.poles = T if self.is_modal else np.diag(T)
        self._B, self._C = V_inverse @ system.B, system.C @ V

    @cached_property
    def dual(self) -> FactoredSystem:
        """The transposed system. Reversing the order of the modes keeps Tᵀ upper triangular."""
        T = np.flip(self.T.T).copy()
        return FactoredSystem(self.system.dual(), T, self.V_inverse.T[:, ::-1], self.V.T[::-1])

    def dynamics_at(self, points: Array) -> Array:
        """Return C (sI − A)⁻¹ B, without D, at each point s: shape (len(points), p, q)."""
        (n, q), p = self._B.shape, len(self._C)
        values = np.empty((len(points), p, q), complex)
        size = max(_ENTRIES_PER_CHUNK // max(n * q, 1), 64)
        for start in range(0, len(points), size):
            values[start : start + size] = self._dynamics_chunk(points[start : start + size])
        return values

    def _dynamics_chunk(self, points: Array) -> Array:
        if self.is_modal:
            flat = (1 / (points[:, None] - self.poles)) @ self._residues
            return flat.reshape(len(points), *self.system.D.shape)
        return np.tensordot(self._C, solve_shifted(self.T, points, self._B), 1).swapaxes(0, 1)

    @cached_property
    def _residues(self) -> Array:
        residues = self._C.T[:, :, None] * self._B[:, None, :]
        return residues.reshape(len(self.poles), self.system.D.size)

    def response(self, frequencies: Array) -> Array:
        """Return G(jω) at each frequency: shape (len(frequencies), p, q)."""
        return self.dynamics_at(1j * frequencies) + self.system.D

    def states_at(self, points: Array) -> Array:
        """Return (sI − A)⁻¹ B at each point s: shape (len(points), n, q)."""
        return np.tensordot(self.V, solve_shifted(self.T, points, self._B), 1).swapaxes(0, 1)

    @cached_property
    def probes(self) -> tuple[Array, Array]:
        """Frequencies that resolve every resonance, and G(jω) − D at each."""
        frequencies = pole_adapted_grid(self.poles, PROBE_STEP)
        return frequencies, self.dynamics_at(1j * frequencies)

    @cached_property
    def gramian_factor(self) -> Array:
        """A real square L with L Lᵀ = P, where A P + P Aᵀ + B Bᵀ = 0. A must be stable."""
        L = self.V @ lyapunov_factor(self.T, self._B)
        L[np.abs(L) < 1e-100 * np.abs(L).max(initial=0)] = 0  # Subnormal numbers are very slow.
        # L L* is real, so it equals [Re L, Im L] times its transpose.
        return compressed_factor(np.hstack([L.real, L.imag]))

    @cached_property
    def pole_conditions(self) -> Array:
        """How much each pole moves per unit change in A (modal form only)."""
        return np.linalg.norm(self.V, axis=0) * np.linalg.norm(self.V_inverse, axis=1)

    @cached_property
    def term_peaks(self) -> Array:
        """The peak gain of each term of the partial fractions (modal form only)."""
        return np.linalg.norm(self._residues, axis=1) / np.abs(self.poles.real)

    def modal_realization(self, negligible: float) -> Realization:
        """Return a real block-diagonal realization, less terms that sum to at most ``negligible``.

        Each mode gets rows of B and columns of C of equal size (modal form only).
        """
        modes = np.flatnonzero(self.poles.imag >= 0)
        copies = np.where(self.poles.imag > 0, 2, 1)
        modes = modes[np.argsort((copies * self.term_peaks)[modes])]
        modes = modes[np.cumsum((copies * self.term_peaks)[modes]) > negligible]
        poles, B, C = self.poles[modes], self._B[modes], self._C[:, modes] * copies[modes]
        share = np.sqrt(np.linalg.norm(C, axis=0) / np.linalg.norm(B, axis=1))
        B, C, pairs = B * share[:, None], C / share, poles.imag > 0
        rotation = np.diag(poles.imag)[pairs]
        return Realization(
            np.block([[np.diag(poles.real), -rotation.T], [rotation, np.diag(poles.real[pairs])]]),
            np.vstack([B.real, B.imag[pairs]]),
            np.hstack([C.real, -C.imag[:, pairs]]),
            self.system.D,
        )

    @cached_property
    def on_axis(self) -> Array:
        """Which poles rounding cannot tell from a point of the imaginary axis."""
        return self._on_boundary(1j * self.poles.imag, self.poles.real > 0)

    @cached_property
    def on_circle(self) -> Array:
        """Which poles rounding cannot tell from a point of the unit circle."""
        return self._on_boundary(np.exp(1j * np.angle(self.poles)), np.abs(self.poles) > 1)

    def unstable(self, discrete: bool = False) -> Array:
        """Return which poles lie on or beyond the stability boundary."""
        if discrete:
            return self.on_circle | (np.abs(self.poles) > 1)
        return self.on_axis | (self.poles.real > 0)

    def _on_boundary(self, boundary: Array, beyond: Array) -> Array:
        """Judge each pole, given its nearest point of the boundary and whether it lies beyond."""
        size = np.abs(self.system.A).sum(axis=0).max(initial=0)
        noise = 4 * EPS * size
        distance = np.abs(self.poles - boundary)
        if self.is_modal:
            return distance <= noise * self.pole_conditions
        # Rounding scatters a k-fold pole by noise^(1/k). Ask instead whether a change in A of
        # the size of the noise can put a pole on the boundary, and also part of the way there.
        marginal = distance <= noise
        for k in np.flatnonzero(~marginal & (distance < 1e-3 * size)):
            part_way = boundary[k] + 0.618 * (self.poles[k] - boundary[k])
            marginal[k] = all(self._singular_within(s) <= noise for s in (boundary[k], part_way))
        # Scattered poles surround the point that they came from. If all stay well to one side,
        # they are only ill-conditioned.
        surround = beyond[marginal].any() and not beyond[marginal].all()
        return marginal & (surround or bool(np.any(distance[marginal] <= 1e4 * noise)))

    def _singular_within(self, s: complex) -> float:
        """Estimate the smallest change in A that makes s a pole."""
        shifted = self.T - s * np.eye(len(self.T))
        return linalg.lapack.ztrcon(shifted)[0] * np.linalg.norm(shifted, 1)
