"""The benchmark models of Chahlaoui and Van Dooren (SLICOT Working Note 2002-2).

Each function raises `DataUnavailable` if its file cannot be had. None substitutes another model.
"""

from __future__ import annotations

import control
from scipy.io import loadmat

from aaa_lib.blocks.descriptor import DescriptorSystem
from aaa_lib.datasets.fetch import path
from aaa_lib.errors import ModelError


def iss() -> control.StateSpace:
    """Return the model of a module of the International Space Station that the paper reduces.

    It has 270 states, 3 inputs and 3 outputs, with modes from 0.62 to 61 rad/s damped by 0.5 %.
    """
    return _load("iss.mat")


def cd_player() -> control.StateSpace:
    """Return the CD player: 120 states, 2 inputs, 2 outputs, and a gain over many decades."""
    return _load("CDplayer.mat")


def building() -> control.StateSpace:
    """Return the vibrating building: 48 states, 1 input and 1 output."""
    return _load("build.mat")


def heat() -> control.StateSpace:
    """Return heat conduction in a rod: 200 states, 1 input, 1 output, and only real poles."""
    return _load("heat-cont.mat")


def heat_discrete(dt: float = 1.0) -> control.StateSpace:
    """Return heat conduction in a rod in discrete time: 200 states, 1 input and 1 output.

    Parameters
    ----------
    dt : float, optional
        The sampling time to label the model with; it does not change the matrices. The file
        states none, but its A and E are the Crank-Nicolson step of length 1 for `heat`.
    """
    if not dt:
        raise ModelError("This model is discrete, so dt must be positive. Or use heat().")
    return _load("heat-disc.mat", dt)


def _load(filename: str, dt: float = 0) -> control.StateSpace:
    stored = loadmat(path(filename), variable_names=["A", "B", "C", "E"])
    model = DescriptorSystem(stored["A"], stored["B"], stored["C"], E=stored.get("E"), dt=dt)
    return model.to_state_space()
