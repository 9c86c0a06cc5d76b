"""AAA model reduction for MIMO state-space systems."""

from aaa_lib import datasets

__all__ = [
    "datasets",
]
