"""Many methods on one model: their errors, and how far each is above the floor."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aaa_lib.plots.chart import Chart, chart
from aaa_lib.plots.convergence import draw_errors
from aaa_lib.plots.style import BLACK, line_style, styled

#: From the floor to a little above twice the floor, where balanced truncation tends to be.
_CLOSE_UP = (0.9, 2.3)


@styled
def distance_to_floor(
    histories: Mapping[str, Sequence[Any]], hankel: ArrayLike, *, name: str = ""
) -> Chart:
    """Plot each method's H∞ error against order, and below it that error divided by σ(r+1).

    Parameters
    ----------
    histories : mapping
        Takes each label to a sequence of anything with an ``order``, an ``error`` and a flag
        ``stable``. The part of a label before any comma chooses the colour; where two labels
        share a colour, the earlier one is a plain dashed line.
    hankel : array_like
        The Hankel singular values σ₁, σ₂, … The floor is drawn at the last history's orders.
    name : str, optional
        The model's name, for the title.
    """
    figure, (absolute, relative) = chart(
        f"H∞ error against order, and its ratio to the floor, for {'; '.join(histories)}.",
        title="H∞ error against order",
        name=name,
        panels=2,
        height=(2.4, 1.6),
    )
    hankel, methods = np.asarray(hankel), [label.split(",")[0] for label in histories]
    for k, (label, history) in enumerate(histories.items()):
        orders, errors, stable = (
            np.array([getattr(each, field) for each in history])
            for field in ("order", "error", "stable")
        )
        draw_errors(absolute, label, orders, errors, stable)
        draw_errors(relative, label, orders, errors / hankel[orders], stable)
        absolute.lines[-2].set_label("")  # One legend, under the lower panel, serves both.
        if methods[k] in methods[k + 1 :]:
            for axes in (absolute, relative):
                axes.lines[-2].set(linestyle="--", marker="", zorder=1.9)
    absolute.plot(orders, hankel[orders], **line_style("floor"))
    relative.axhline(1, label="floor σ(r+1)", **line_style("floor"))
    if not all(each.stable for history in histories.values() for each in history):
        relative.plot([], [], linestyle="", marker="x", mew=1.6, color=BLACK, label="unstable")
    absolute.set(yscale="log", ylabel="error (output / input)")
    relative.set(xlim=absolute.get_xlim(), ylim=_CLOSE_UP, ylabel="error / floor")
    relative.set_xlabel("order r (states)")
    relative.set_title("Close-up, in multiples of the floor")
    return figure
