"""The sizes of a system: peak gain, H2 and L2 norms, and Hankel singular values."""

import numpy as np

from aaa_lib.blocks.bilinear import discrete_frequency, to_continuous
from aaa_lib.blocks.gramians import Balancing
from aaa_lib.blocks.inputs import SystemLike, dense_system, discrete_time_hint, list_poles
from aaa_lib.blocks.level_set import first_level, level_set_peak
from aaa_lib.blocks.split import mirrored, split_unstable, without_hidden_poles
from aaa_lib.errors import ModelError
from aaa_lib.kernels.factored import FactoredSystem, factor
from aaa_lib.kernels.peak_search import GainCurve, Peak
from aaa_lib.kernels.realization import Array
from aaa_lib.kernels.threads import threads_for


def peak_gain(G: SystemLike) -> Peak:
    """Return the largest singular value of G(jω) over all ω, and the frequency where it occurs.

    This is the L∞ norm, and the H∞ norm if G is stable. The Hamiltonian level-set method finds
    it with no grid, to a relative accuracy of about 1e-7.

    Parameters
    ----------
    G : system
        Dense; stable or not; in continuous or discrete time.

    Returns
    -------
    gain : float
        Infinite if the response has a pole on the imaginary axis (or on the unit circle).
    frequency : float
        In rad/s. It can be 0 or infinite; in discrete time it is at most π/dt.

    Examples
    --------
    >>> import control
    >>> gain, frequency = peak_gain(control.tf([1], [1, 2e-4, 1]))
    >>> round(gain, 3), round(frequency, 3)
    (5000.0, 1.0)
    """
    source, factored = dense_system(G, "peak_gain")
    with threads_for(source.nstates):
        return peak_of(factored, source.dt)


def peak_of(G: FactoredSystem, dt: float = 0) -> Peak:
    """Return `peak_gain` for a system that is already factored."""
    G = without_hidden_poles(G, G.on_circle if dt else G.on_axis)
    marginal = G.poles[G.on_circle if dt else G.on_axis]
    if len(marginal):
        frequencies = np.angle(marginal) / dt if dt else marginal.imag
        return Peak(np.inf, float(np.abs(frequencies).min()))
    curve = GainCurve(factor(to_continuous(G.system)) if dt else G)
    gain, frequency = level_set_peak(curve, first_level(curve))
    return Peak(gain, discrete_frequency(frequency, dt) if dt else frequency)


def hankel_singular_values(G: SystemLike) -> Array:
    """Return σ₁ ≥ … ≥ σₙ. No stable model of order r has an H∞ error below σ(r+1).

    Parameters
    ----------
    G : system
        Dense and stable, in continuous or discrete time.

    Examples
    --------
    >>> hankel_singular_values((-1, 1, 1, 0)).round(6)  # 1/(s + 1)
    array([0.5])
    """
    source, factored = dense_system(G, "hankel_singular_values")
    discrete = bool(source.dt)
    if factored.unstable(discrete).any():
        raise ModelError(
            f"An unstable model has no Hankel singular values, and this one has "
            f"{list_poles(factored, discrete)}. describe() gives those of its stable part."
            f"{'' if discrete else discrete_time_hint(factored)}"
        )
    return Balancing(factor(to_continuous(factored.system)) if discrete else factored).hankel_values


def h2_norm(G: SystemLike) -> float:
    """Return the H2 norm, the root of the energy in the impulse response.

    It is infinite for an unstable G, and in continuous time for a nonzero D.

    Examples
    --------
    >>> round(h2_norm((-2, 2, 1, 0)), 6)  # 2/(s + 2)
    1.0
    """
    source, factored = dense_system(G, "h2_norm")
    discrete = bool(source.dt)
    factored = without_hidden_poles(factored, factored.unstable(discrete))
    D = factored.system.D
    if factored.unstable(discrete).any() or (D.any() and not discrete):
        return np.inf
    if not discrete:
        return _gramian_norm(factored)
    # The bilinear map keeps the Gramian, which C does not enter: put the discrete C back.
    image = to_continuous(factored.system)._replace(C=factored.system.C)
    return float(np.hypot(_gramian_norm(factor(image)), np.linalg.norm(D)))


def l2_norm(G: SystemLike) -> float:
    """Return the root of (1/2π) ∫ ‖G(jω)‖²_F dω, for a continuous-time G.

    It equals the H2 norm if G is stable, and stays finite if G has poles in the right half-plane.

    Examples
    --------
    >>> round(l2_norm((2, 2, 1, 0)), 6)  # 2/(s − 2)
    1.0
    """
    source, factored = dense_system(G, "l2_norm")
    if source.dt:
        raise ModelError("l2_norm is not available in discrete time. Use h2_norm.")
    factored = without_hidden_poles(factored, factored.on_axis)
    if factored.on_axis.any() or factored.system.D.any():
        return np.inf
    # The stable and the unstable part are orthogonal in L2.
    unstable, stable = split_unstable(factored)
    return float(np.hypot(_gramian_norm(stable), _gramian_norm(factor(mirrored(unstable)))))


def _gramian_norm(G: FactoredSystem) -> float:
    return float(np.linalg.norm(G.system.C @ G.gramian_factor))
