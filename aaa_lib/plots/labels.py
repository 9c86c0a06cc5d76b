"""The words that figures share: a model's name, and a reduced model's state."""

from __future__ import annotations

import re
from typing import Any

FREQUENCY = "frequency ω (rad/s)"
GAIN = "gain (output / input)"


def model_name(G: Any, name: str | None = None) -> str:
    """Return `name` if given, or else the model's own unless python-control made it up."""
    if name is not None:
        return name
    own = getattr(G, "name", "")
    return "" if re.match(r"sys\[\d+\]", own) else own.split("$")[0]


def status_line(result: Any) -> str:
    """Return the order, error and stability of an iterate. An unverified error gets a ≈."""
    error = f"{'error' if result.verified else 'error ≈'} {result.error:.3g}"
    return f"order {result.order}, {error}, {'stable' if result.stable else 'unstable'}"
