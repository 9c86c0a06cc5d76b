"""Accept the ways in which people write down a system, and refuse by name what is not supported."""

from typing import Any

import control
import numpy as np
from scipy import signal

from aaa_lib.blocks.descriptor import DescriptorSystem
from aaa_lib.blocks.split import without_hidden_poles
from aaa_lib.errors import ModelError
from aaa_lib.kernels.factored import FactoredSystem, factor
from aaa_lib.kernels.realization import Array, Realization

#: A `control` StateSpace or TransferFunction, a SciPy LTI object, a `DescriptorSystem`, or a
#: tuple (A, B, C, D) or (A, B, C, D, dt).
SystemLike = Any


def as_descriptor(G: SystemLike) -> DescriptorSystem:
    """Convert any supported kind of system to a checked `DescriptorSystem`."""
    if isinstance(G, DescriptorSystem):
        return G
    if isinstance(G, control.StateSpace | control.TransferFunction):
        is_state_space = isinstance(G, control.StateSpace)
        matrices = (G.A, G.B, G.C, G.D) if is_state_space else _realize(G.num, G.den, bool(G.dt))
        return DescriptorSystem(
            *matrices, dt=G.dt, input_labels=G.input_labels, output_labels=G.output_labels
        )
    if isinstance(G, signal.StateSpace):
        return DescriptorSystem(G.A, G.B, G.C, G.D, dt=G.dt)
    if isinstance(G, signal.lti | signal.dlti):
        numerators, denominator = _scipy_polynomials(G)
        column = [[numerator] for numerator in np.atleast_2d(numerators)]
        return DescriptorSystem(
            *_realize(column, [[denominator]] * len(column), bool(G.dt)), dt=G.dt
        )
    if isinstance(G, tuple | list) and len(G) in (4, 5):
        return DescriptorSystem(*G[:4], dt=G[4] if len(G) == 5 else 0)
    raise ModelError(
        f"Cannot read this {type(G).__name__} as a system. Pass a control.StateSpace or "
        "TransferFunction, a SciPy LTI object, or a tuple (A, B, C, D); "
        "load_system() reads a file."
    )


def dense_system(G: SystemLike, caller: str) -> tuple[DescriptorSystem, FactoredSystem]:
    """Check and factor a system for a function that has no sparse route."""
    source = as_descriptor(G)
    if source.is_sparse:
        raise ModelError(
            f"{caller} needs a dense model, and A is sparse. Use reduce(), which keeps it sparse, "
            "or make the model dense (sparse=False when loading, or A.toarray())."
        )
    return source, factor(source.explicit())


def stable_continuous_system(G: SystemLike, caller: str) -> tuple[DescriptorSystem, FactoredSystem]:
    """Check and factor a system for one of the textbook algorithms."""
    source, factored = dense_system(G, caller)
    if source.dt:
        raise ModelError(
            f"{caller} needs a continuous-time model, and this one is in discrete time. "
            "Use reduce(), which handles both."
        )
    if factored.unstable().any():
        raise ModelError(
            f"{caller} needs a stable model, and this one is unstable: it has "
            f"{list_poles(factored, discrete=False)}. Use reduce(), which keeps such poles."
            f"{discrete_time_hint(factored)}"
        )
    return source, factored


def list_poles(G: FactoredSystem, discrete: bool) -> str:
    """Count and name the poles on or beyond the stability boundary, for a message."""
    poles = G.poles if discrete else np.where(G.on_axis, 1j * G.poles.imag, G.poles)
    poles = poles[G.unstable(discrete)]
    # Rounding scatters a multiple pole at 0; print it as 0.
    poles = np.where(np.abs(poles) < 1e-7 * np.abs(G.system.A).max(), 0, poles)
    names = [f"{pole:.4g}" if pole.imag else f"{pole.real:.4g}" for pole in poles[:6]]
    where = "on or outside the unit circle" if discrete else "on or right of the imaginary axis"
    more = ", ..." if len(poles) > 6 else ""
    return f"{len(poles)} pole{'s' * (len(poles) != 1)} {where} (at {', '.join(names)}{more})"


def discrete_time_hint(G: FactoredSystem) -> str:
    """Return a sentence if an unstable continuous-time model looks like a stable discrete one."""
    growing_inside = (G.poles.real > 0) & ~G.on_axis & (np.abs(G.poles) < 1)
    if not growing_inside.any() or np.abs(G.poles).max() > 1 + 1e-6:
        return ""
    return " All its poles lie in the unit disc: if it is a discrete-time model, give its dt."


def _scipy_polynomials(G: Any) -> tuple[Array, Array]:
    # SciPy's own conversion drops small leading coefficients, and with them a small gain.
    if isinstance(G, signal.ZerosPolesGain):
        return G.gain * np.atleast_1d(np.poly(G.zeros)), np.atleast_1d(np.poly(G.poles))
    return G.num, G.den


def _realize(numerators: Any, denominators: Any, discrete: bool) -> Realization:
    """Realize a matrix of transfer functions entry by entry, which needs no Slycot."""
    p, q = len(numerators), len(numerators[0])
    system = Realization.static(np.zeros((p, q)))
    for i, j in np.ndindex(p, q):
        A, B, C, D = _companion_form(numerators[i][j], denominators[i][j])
        row, column = np.eye(p)[:, [i]], np.eye(q)[[j]]
        system = system.plus(Realization(A, B @ column, row @ C, row @ D @ column))
    if p * q == 1:
        return system
    # Entries that share a pole each brought a copy. Reduction would keep the unstable copies.
    factored = factor(system)
    return without_hidden_poles(factored, factored.unstable(discrete)).system


def _companion_form(numerator: Any, denominator: Any) -> Realization:
    top, bottom = (np.trim_zeros(np.atleast_1d(c), "f") for c in (numerator, denominator))
    if np.iscomplex(top).any() or np.iscomplex(bottom).any():
        raise ModelError("The transfer function has complex coefficients; they must be real.")
    if not (np.isfinite(top).all() and np.isfinite(bottom).all()):
        raise ModelError("The transfer function has NaN or infinite coefficients.")
    if len(top) > len(bottom):
        raise ModelError(
            "The transfer function is improper (more zeros than poles), so it has no state-space "
            "form. Split off its polynomial part, or add a fast pole."
        )
    n = len(bottom) - 1
    top, bottom = (
        np.pad(top.real, (n + 1 - len(top), 0)) / bottom[0].real,
        (bottom / bottom[0]).real,
    )
    A = np.eye(n, k=-1)
    A[:1] = -bottom[1:]
    return Realization(A, np.eye(n, 1), (top[1:] - top[0] * bottom[1:])[None], top[None, :1])
