"""The block-AAA algorithm of Gosea and Güttel (2021), on samples of a matrix function."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from aaa_lib.blocks.barycentric import BlockBarycentric
from aaa_lib.blocks.samples import SampleGoal, checked_samples, magnitudes
from aaa_lib.kernels.realization import EPS, Array


@dataclass(frozen=True, eq=False, repr=False)
class BlockFit(BlockBarycentric):
    """A rational matrix function fitted by `block_aaa`. Call it to evaluate it.

    Attributes
    ----------
    support_points, support_values, weights : ndarray, shapes (ℓ,), (ℓ, p, q) and (ℓ, p, p)
        The z_k, F_k and W_k of the barycentric formula, in the order chosen.
    error : float
        The largest 2-norm of the error at the samples. It says nothing of the points between.
    history : tuple of BlockFit
        Every iterate; ``history[k]`` has k + 1 support points.
    stop_reason : str
        Why the iteration ended.
    """

    error: float
    history: tuple[BlockFit, ...] = ()
    stop_reason: str = ""

    def __repr__(self) -> str:
        _, p, q = self.support_values.shape
        summary = f"{p}×{q}, degree {self.degree}, error {self.error:.2e} at the samples"
        return f"<Block-AAA fit: {'; '.join(filter(None, [summary, self.stop_reason]))}>"


def block_aaa(
    z: ArrayLike, F: ArrayLike, *, rtol: float | None = None, iterations: int | None = None
) -> BlockFit:
    """Fit M(z)⁻¹ N(z), a barycentric formula with p × p weights, to samples of a p × q function.

    Parameters
    ----------
    z : array_like, shape (K,)
        Real or complex points.
    F : array_like, shape (K, p, q)
        The function's values there.
    rtol : float, optional
        Stop when the 2-norm of the error at every sample is at most ``rtol`` times the largest
        2-norm of a sample. The default is eps**0.75 for the precision of ``F``.
    iterations : int, optional
        Stop at this many support points. By default, stop at 100 with a warning.

    Returns
    -------
    BlockFit
        Callable, with ``poles()``, ``error`` and ``history``. Its coefficients are complex if
        the samples are, and it need not be stable. To reduce a model, use `aaa_lib.reduce`.

    Raises
    ------
    ModelError
        If the samples are not finite, do not match in shape, or contradict each other.

    Notes
    -----
    The weights 𝕎 = [W_1 … W_ℓ] minimize Σ ‖N(z) − M(z) F(z)‖² subject to 𝕎𝕎* = I. If one
    output is much easier to fit than another, that can spend every row of 𝕎 on it and leave M
    singular. So when a W_k is singular to half precision, the constraint W_ℓ = I is tried too,
    and the fit with the smaller error is kept.

    Examples
    --------
    >>> z = np.linspace(0, 1, 50)
    >>> F = np.array([[[1 / (x + 1), 1 / (x + 2)], [0, 1 / (x + 2)]] for x in z])
    >>> fit = block_aaa(z, F)
    >>> len(fit.support_points), fit.poles().real.round(6)
    (2, array([-1., -2.]))
    """
    points, values = checked_samples(z, F, matrices=True)
    goal = SampleGoal.checked(F, values, rtol, iterations)

    support: list[int] = []
    history: list[BlockFit] = []
    errors = magnitudes(values - values.mean(axis=0))
    while True:
        errors[support] = -1  # never choose a sample twice
        support.append(int(errors.argmax()))
        fit, errors = _least_squares_fit(points, values, support)
        history.append(fit)
        if stop_reason := goal.stop_reason(len(history), fit.error):
            return replace(fit, history=tuple(history), stop_reason=stop_reason)


def _least_squares_fit(z: Array, F: Array, support: list[int]) -> tuple[BlockFit, Array]:
    """Return the fit with these support points, and its error at every sample."""

    def fit_with(W: Array) -> tuple[BlockFit, Array]:
        terms = z[support], F[support], np.array(np.hsplit(W, len(support)))
        errors = magnitudes(F - BlockBarycentric(*terms)(z))
        return BlockFit(*terms, error=float(errors.max())), errors

    loewner, p = _block_loewner(z, F, support), F.shape[1]
    candidates = [fit_with(_orthonormal_weights(loewner, p))]
    if np.linalg.cond(candidates[0][0].weights).max() > EPS**-0.5:
        candidates.insert(0, fit_with(_anchored_weights(loewner, p)))
    return min(candidates, key=lambda candidate: candidate[0].error)


def _block_loewner(z: Array, F: Array, support: list[int]) -> Array:
    """Return the matrix whose block (k, i) is (F(z_i) − F_k) / (z_i − z_k), z_i not in support."""
    other_z, other_F = np.delete(z, support), np.delete(F, support, axis=0)
    quotients = [(other_F - F[k]) / (other_z - z[k])[:, None, None] for k in support]
    return np.vstack([blocks.swapaxes(0, 1).reshape(F.shape[1], -1) for blocks in quotients])


def _orthonormal_weights(loewner: Array, p: int) -> Array:
    """Minimize ‖𝕎 loewner‖ subject to 𝕎𝕎* = I: take the last p left singular vectors."""
    rows, columns = loewner.shape
    return np.linalg.svd(loewner, full_matrices=columns < rows).U[:, -p:].conj().T


def _anchored_weights(loewner: Array, p: int) -> Array:
    """Minimize ‖𝕎 loewner‖ subject to W_ℓ = I, which keeps M invertible near z_ℓ."""
    if loewner.size == 0:  # every sample is a support point, so any invertible weights do
        return np.tile(np.eye(p), len(loewner) // p)
    earlier = np.linalg.lstsq(loewner[:-p].T, -loewner[-p:].T, rcond=10 * EPS)[0].T
    return np.hstack([earlier, np.eye(p)])
