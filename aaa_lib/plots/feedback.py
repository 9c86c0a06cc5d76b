"""Figures for a controller that is designed on a reduced model and used on the full one."""

from __future__ import annotations

from typing import Any

import control
import numpy as np
from matplotlib.axes import Axes

from aaa_lib.blocks.norms import peak_gain
from aaa_lib.plots.chart import Chart, Row, chart
from aaa_lib.plots.generic import curves
from aaa_lib.plots.labels import FREQUENCY, GAIN, model_name
from aaa_lib.plots.poles import pole_map
from aaa_lib.plots.sampling import Band, sample, singular_values, unstable_poles_of
from aaa_lib.plots.style import BLACK, BLUE, VERMILION, line_style, styled

_BOXES = {"K": (2.4, 1), "R": (5.6, 1), "Δ": (5.6, 3.3)}
_SUM = (7.8, 1)
# Each wire ends in an arrowhead.
_WIRES = (
    [(3.0, 1), (5.0, 1)],
    [(4.0, 1), (4.0, 3.3), (5.0, 3.3)],
    [(6.2, 1), (7.55, 1)],
    [(6.2, 3.3), (7.8, 3.3), (7.8, 1.25)],
    [(8.05, 1), (9.0, 1), (9.0, -0.2), (0.8, -0.2), (0.8, 1), (1.8, 1)],
)
_SIGNALS = {"u": (3.7, 2.7), "w": (8.1, 2.7), "y": (8.7, 1.3), "−y": (1.2, 1.3)}


@styled
def loop_diagram() -> Chart:
    """Draw the loop of K around G = R + Δ, with the part that the designer knows shaded."""
    figure, axes = chart(
        "Block diagram. The controller K turns −y into u, which drives R and Δ in parallel. The "
        "output w of Δ is added to that of R to give y. A shaded box holds everything except Δ.",
        title="The real loop, with G split into R + Δ",
        height=1.7,
    )
    axes.set(xlim=(0.3, 9.5), ylim=(-1.2, 3.9))
    axes.set_axis_off()
    axes.fill([0.3, 9.5, 9.5, 0.3], [-1.2, -1.2, 2.1, 2.1], color=BLUE, alpha=0.13, linewidth=0)
    axes.text(4.9, -0.75, "the designed loop, from w to u", color=BLUE, ha="center", va="center")
    for wire in _WIRES:
        _draw_wire(axes, wire)
    for label, (x, y) in _BOXES.items():
        corners = x + 0.6 * np.array([-1, 1, 1, -1]), y + 0.55 * np.array([-1, -1, 1, 1])
        axes.fill(*corners, facecolor="white", edgecolor=BLACK, linestyle="-")
        axes.text(x, y, label, ha="center", va="center", size=13)
    axes.plot(*_SUM, marker="o", markersize=14, mfc="white", color=BLACK)
    for label, place in {**_SIGNALS, "+": _SUM}.items():
        axes.text(*place, label, ha="center", va="center")
    return figure


def _draw_wire(axes: Axes, points: Any) -> None:
    axes.plot(*np.transpose(points[:-1]), color=BLACK, linestyle="-", linewidth=1.2)
    arrow = {"arrowstyle": "-|>", "color": BLACK, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.2}
    axes.annotate("", points[-1], points[-2], arrowprops=arrow)


def closed_loops(
    G: Any, R: Any, K: Any, *, band: Band | None = None, ylim: Band | None = None
) -> Chart:
    """Plot the gain from a disturbance at the input to the output: open loop, real and designed."""
    labels = ("full model, no control", "real loop", "designed loop")
    omega, responses = sample(G, control.feedback(G, K), control.feedback(R, K), band=band)
    gains = [singular_values(response)[:, 0] for response in responses]
    return curves(
        omega,
        dict(zip(labels, gains, strict=True)),
        xlabel=FREQUENCY,
        ylabel=GAIN,
        alt="Gain against frequency without control, and with it on the full and reduced models.",
        title="from a disturbance to the output",
        name=model_name(G),
        log="xy",
        ylim=ylim,
    )


@styled
def small_gain(
    G: Any, result: Any, K: Any, *, band: Band | None = None, ylim: Band | None = None
) -> Row:
    """Show the error beside what the loop tolerates, and the poles of K's loop with the full G.

    Parameters
    ----------
    G : control.StateSpace
        The full model.
    result : Reduction
        Its reduction R, with the error ε.
    K : control.StateSpace
        A controller u = −K y that stabilizes R.
    band, ylim : (float, float), optional
        As in `response`.
    """
    KS, real_loop = control.feedback(K, result.model), control.feedback(G, K)
    peak = peak_gain(KS)
    product = result.error * peak.gain
    verdict = "certified" if product < 1 else "not certified"
    truth = "unstable" if len(unstable_poles_of(real_loop)) else "stable"
    status = (
        f"order {result.order}, ε = {result.error:.3g}, ε‖KS‖∞ = {product:.3g}: {verdict}; "
        f"the real loop is {truth}"
    )
    marks = [peak.frequency, result.peak_frequency]
    omega, (full, reduced, loop) = sample(G, result.model, KS, band=band, include=marks)
    figure, axes = chart(
        f"The reduction error, and the error that the loop tolerates, against frequency: {status}.",
        title=f"ε‖KS‖∞ = {product:.3g}, {verdict}",
        name=model_name(G),
    )
    tolerated, error = 1 / singular_values(loop)[:, 0], singular_values(full - reduced)[:, 0]
    axes.plot(omega, tolerated, label="tolerated", color=BLUE, linestyle="-")
    axes.plot(omega, error, label="error Δ", linewidth=0.8, **line_style("error"))
    axes.axhline(result.error, label="peak error ε", color=VERMILION, linestyle="--", linewidth=1.2)
    axes.set(xscale="log", yscale="log", xlim=omega[[0, -1]], xlabel=FREQUENCY, ylabel=GAIN)
    if ylim is not None:
        axes.set_ylim(ylim)
    poles = pole_map(real_loop, name="real loop")
    poles.axes[0].lines[0].set_label("K with the full model")
    return Row(figure, poles, status=status)
