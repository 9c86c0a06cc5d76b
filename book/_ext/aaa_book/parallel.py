"""Run the notebooks on several cores. Jupyter Book has no option for Sphinx's --jobs."""

from __future__ import annotations

import os
import sys

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

_MOST_JOBS = 4
# These keep no state while pages are read, but do not say so.
_UNDECLARED = {"sphinx-mathjax-offline", "sphinx_jupyterbook_latex", "sphinx_multitoc_numbering"}


def read_in_parallel(app: Sphinx, _environment: BuildEnvironment, pages: list[str]) -> None:
    """Deal the pages out in turn, since Sphinx gives each process a consecutive share."""
    if sys.platform != "linux":  # Sphinx forks, which is not safe elsewhere.
        return
    for name in _UNDECLARED & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True
    if all(
        each.parallel_read_safe and each.parallel_write_safe for each in app.extensions.values()
    ):
        app.parallel = jobs = min(len(os.sched_getaffinity(0)), _MOST_JOBS)
        pages[:] = [page for first in range(jobs) for page in pages[first::jobs]]
