"""Keep BLAS to one thread on small problems, where more threads only wait for each other."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

SMALL_PROBLEM_STATES = 1000


@cache
def _controller() -> ThreadpoolController:
    # Finding the loaded BLAS libraries takes milliseconds, so do it once.
    return ThreadpoolController()


def threads_for(states: int) -> AbstractContextManager[Any]:
    """Return a context that limits BLAS threads if a model with this many states is small."""
    if states >= SMALL_PROBLEM_STATES:
        return nullcontext()
    return _controller().limit(limits=1, user_api="blas")
