"""An explorer over the iterates of runs that have already been made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from aaa_lib.explorers.explorer import Explorer, explore
from aaa_lib.explorers.slider import Slider
from aaa_lib.plots import Row, diagnostics


def explore_history(
    G: Any,
    runs: Any,
    *,
    orders: Iterable[int] | None = None,
    label: str = "method",
    start: int | None = None,
    **options: Any,
) -> Explorer:
    """Step through the response, error, support points and poles of each iterate.

    Parameters
    ----------
    G : system
        The full model.
    runs : Reduction, sequence of Reduction, or mapping from text to Reduction
        Several runs get a second slider, named `label`.
    orders : iterable of int, optional
        Slide over these orders, showing the last iterate that fits in each (or the first
        iterate, if none does). By default the slider counts iterations from 1.
    start : int, optional
        The iteration, or the order, to start at.
    **options
        Passed to `aaa_lib.plots.diagnostics`: name, band, ylim and so on.
    """
    if not isinstance(runs, Mapping):
        runs = {run.method: run for run in (runs if isinstance(runs, Sequence) else [runs])}
    if not runs or not all(run.history for run in runs.values()):
        raise ValueError("Each run needs at least one iterate in its history.")
    first = next(iter(runs.values()))

    def draw(step: int, run: Any = first) -> Row:
        if orders is None:
            iterate = run.history[min(step, len(run.history)) - 1]
        else:
            fitting = [each for each in run.history if each.order <= step]
            iterate = fitting[-1] if fitting else run.history[0]
        figure = diagnostics(G, iterate, method=run.method, **options)
        ended = orders is None and step > len(run.history)
        figure.status = f"{run.method}: {figure.status}" + (" (its last iterate)" if ended else "")
        return figure

    if orders is None:
        longest = max(len(run.history) for run in runs.values())
        steps = Slider(range(1, longest + 1), "iteration", start=start)
    else:
        steps = Slider(orders, "order at most", start=start)
    if len(runs) == 1:
        return explore(draw, step=steps)
    return explore(draw, run=Slider(runs, label), step=steps)
