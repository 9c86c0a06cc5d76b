"""Glover's optimal Hankel-norm approximation, which `reduce` uses as one of its starts."""

import numpy as np

from aaa_lib.blocks.gramians import Balancing
from aaa_lib.blocks.split import split_unstable
from aaa_lib.kernels.factored import factor
from aaa_lib.kernels.realization import Realization

HANKEL = "Hankel-norm approximation"

#: States this far below σ(r+1) cannot matter to a start, and nor can more than this many.
_IGNORED, _MOST_EXTRA_STATES = 1e-4, 100


def hankel_approximation(balancing: Balancing, order: int) -> Realization:
    """Return a stable model of at most this order whose error has Hankel norm about σ(r+1).

    Glover's formulas give a system at L∞ distance σ(r+1) from G, with r stable poles and the rest
    unstable. Its stable part is the approximation. The constant term is theirs, and is not tuned.
    ``order`` must be less than the minimal order of G.
    """
    level = balancing.floor(order)
    size = int(np.sum(balancing.hankel_values > _IGNORED * level))
    A, B, C, D = balancing.system.truncate(min(size, order + _MOST_EXTRA_STATES))
    sigma = balancing.hankel_values[: len(A)]

    at_level = np.abs(sigma - level) <= 1e-8 * level
    U = -np.linalg.pinv(C[:, at_level].T, rcond=1e-10) @ B[at_level]
    A, B, C, sigma = A[~at_level][:, ~at_level], B[~at_level], C[:, ~at_level], sigma[~at_level]

    # Glover divides by Γ = Σ² − σ²I on the left. Sharing it between the sides keeps the scaling.
    gamma = sigma**2 - level**2
    right = 1 / np.sqrt(np.abs(gamma))
    left = (np.sign(gamma) * right)[:, None]
    all_pass_fit = Realization(
        left * (level**2 * A.T + sigma[:, None] * A * sigma - level * C.T @ U @ B.T) * right,
        left * (sigma[:, None] * B + level * C.T @ U),
        (C * sigma + level * U @ B.T) * right,
        D - level * U,
    )
    return split_unstable(factor(all_pass_fit))[1].system
