"""Models of any size, written down from physics with no random numbers and no data."""

from __future__ import annotations

from numbers import Integral, Real

import control
import numpy as np
from scipy import sparse

from aaa_lib.blocks.descriptor import DescriptorSystem, check_dense_size
from aaa_lib.errors import ModelError
from aaa_lib.kernels.realization import Array

#: Length over width. A nearly square plate has its modes in close pairs.
PLATE_ASPECT = 1.012
#: The frequency of the plate's first mode, in rad/s.
PLATE_FUNDAMENTAL = 0.7
#: The side of an actuator or a sensor, as a fraction of the plate's.
PATCH_SIZE = 0.25
#: Steps of this irrational size, taken modulo 1, scatter any number of points evenly.
SCATTER_STEP = np.array([0.7548776662466927, 0.5698402909980532])
FIRST_ACTUATOR = (0.3, 0.2)
FIRST_SENSOR = (0.9, 0.9)
#: The sensors' centres keep to this fraction of each side, so that their signals are alike.
SENSOR_SPREAD = 0.3

#: Rectangles ((x from, x to), (y from, y to)) of the unit square.
HEATERS = (((0.1, 0.3), (0.1, 0.3)), ((0.6, 0.9), (0.2, 0.4)), ((0.3, 0.5), (0.7, 0.9)))
THERMOMETERS = (((0.35, 0.5), (0.15, 0.35)), ((0.7, 0.9), (0.5, 0.7)), ((0.1, 0.25), (0.5, 0.8)))


def flexible_structure(
    modes: int = 135, inputs: int = 3, outputs: int = 3, *, damping: float = 0.005
) -> control.StateSpace:
    """Return a lightly damped plate, pushed and measured on square patches.

    A thin rectangular plate, simply supported on its edges, has the mode shapes
    sin(iπx) sin(kπy), with x and y as fractions of its sides a and b, and frequencies ω
    proportional to (i/a)² + (k/b)². Each mode obeys η'' + 2ζω η' + ω² η = force, and has the
    states (ωη, η'). The plate is nearly square and the sensors are near one corner, so modes
    overlap both in frequency and in direction, which is what troubles the paper's algorithms.

    Parameters
    ----------
    modes : int, optional
        How many of the slowest modes to keep. The model has ``2 * modes`` states.
    inputs, outputs : int, optional
        The numbers of force actuators and of velocity sensors, which are not collocated.
    damping : float, optional
        The damping ratio ζ of every mode.

    Examples
    --------
    >>> G = flexible_structure()
    >>> G.nstates, G.noutputs, G.ninputs
    (270, 3, 3)
    """
    _check_counts(modes=modes, inputs=inputs, outputs=outputs)
    check_dense_size(2 * modes)
    if not isinstance(damping, Real) or not 0 < float(damping) < np.inf:
        raise ModelError(f"damping must be a positive ratio such as 0.005, not {damping!r}.")
    frequencies, half_waves = _plate_modes(modes)
    forces = _patch_averages(half_waves, _scatter(FIRST_ACTUATOR, inputs))
    velocities = _patch_averages(half_waves, _scatter(FIRST_SENSOR, outputs, SENSOR_SPREAD))
    return DescriptorSystem(
        np.kron(np.diag(frequencies), [[0, 1], [-1, -2 * damping]]),
        np.kron(forces, [[0], [1]]),
        np.kron(velocities.T, [[0, 1]]),
    ).to_state_space()


def heat_2d(side: int) -> DescriptorSystem:
    """Return the heat equation on the unit square as a sparse model with ``side**2`` states.

    The edges are held at temperature 0, and the Laplacian is the five-point finite difference.
    The 3 inputs are the powers of three rectangular heaters, and the 3 outputs are the mean
    temperatures of three other rectangles. The transfer function converges as ``side`` grows.

    Parameters
    ----------
    side : int
        The number of interior grid points along each side.

    Examples
    --------
    >>> heat_2d(100)
    <DescriptorSystem: 10000 states, 3 outputs, 3 inputs, sparse>
    """
    _check_counts(side=side)
    spacing = 1 / (side + 1)
    second_difference = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(side, side))
    laplacian = sparse.kronsum(second_difference, second_difference, format="csc") / spacing**2
    heaters = np.array([_grid_average(side, *patch) for patch in HEATERS])
    thermometers = np.array([_grid_average(side, *patch) for patch in THERMOMETERS])
    return DescriptorSystem(laplacian, heaters.T / spacing**2, thermometers)


def _check_counts(**counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, Integral) or count < 1:
            raise ModelError(f"{name} must be a positive whole number, not {count!r}.")


def _plate_modes(modes: int) -> tuple[Array, Array]:
    """Return the lowest frequencies, and each mode's numbers (i, k) of half waves."""
    most = 2 * int(np.sqrt(modes)) + 2
    half_waves = 1 + np.indices((most, most)).reshape(2, -1).T
    stiffness = (half_waves[:, 0] / PLATE_ASPECT) ** 2 + half_waves[:, 1] ** 2
    slowest = np.argsort(stiffness)[:modes]
    return PLATE_FUNDAMENTAL * stiffness[slowest] / stiffness.min(), half_waves[slowest]


def _scatter(first: tuple[float, float], count: int, spread: float = 1) -> Array:
    """Return the centres of ``count`` patches that lie wholly on the plate."""
    fractions = (first + np.outer(np.arange(count), SCATTER_STEP)) % 1
    return PATCH_SIZE / 2 + spread * (1 - PATCH_SIZE) * fractions


def _patch_averages(half_waves: Array, centres: Array) -> Array:
    """Return the mean of each mode shape (rows) over each patch (columns)."""
    waves = half_waves[:, None, :]
    return np.prod(np.sin(np.pi * waves * centres) * np.sinc(waves * PATCH_SIZE / 2), axis=2)


def _grid_average(side: int, *intervals: tuple[float, float]) -> Array:
    """Return the weights that average grid values over a rectangle, cell by overlapping cell."""
    cell_edges = (np.arange(side + 1) + 0.5) / (side + 1)
    along_x, along_y = (np.diff(cell_edges.clip(a, b)) / (b - a) for a, b in intervals)
    return np.kron(along_x, along_y)
