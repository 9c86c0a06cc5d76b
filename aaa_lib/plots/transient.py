"""Step and impulse responses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import control
import numpy as np

from aaa_lib.blocks.inputs import as_descriptor
from aaa_lib.kernels.realization import Array
from aaa_lib.plots.chart import Chart, chart, literal
from aaa_lib.plots.labels import model_name
from aaa_lib.plots.sampling import poles_of
from aaa_lib.plots.style import line_style, styled

_FEWEST_SAMPLES, _MOST_SAMPLES = 600, 20_000


@styled
def time_response(
    G: Any,
    results: Mapping[str, Any] | Sequence[Any] = (),
    *,
    duration: float,
    kind: Literal["step", "impulse"] = "step",
    channel: tuple[int, int] = (0, 0),
    name: str | None = None,
    alt: str | None = None,
) -> Chart:
    """Plot one channel's response over `duration` seconds, with the reduced models' errors below.

    `channel` is (output, input), counted from 0. `results` is as in `error_curves`.
    """
    if kind not in ("step", "impulse"):
        raise ValueError(f'kind must be "step" or "impulse", not {kind!r}.')
    if not isinstance(results, Mapping):
        results = {f"{result.method}, order {result.order}": result for result in results}
    models = {label: getattr(result, "model", result) for label, result in results.items()}
    times = _resolving_times([G, *models.values()], duration)
    what = f"{kind} response, input {channel[1] + 1} to output {channel[0] + 1}"
    figure, _ = chart(
        alt or f"The {what}, of {'; '.join(['the full model', *models])}.",
        title=what,
        name=model_name(G, name),
        panels=2 if models else 1,
    )
    top, bottom = figure.axes[0], figure.axes[-1]
    full = _simulate(G, times, kind, channel)
    top.plot(times, full, linewidth=2.6 if models else 1.4, **line_style("full model"))
    if models:
        bottom.plot([], [], label="full model", linewidth=2.6, **line_style("full model"))
        bottom.set(xlim=(0, duration), ylabel="error")
    for label, model in models.items():
        output = _simulate(model, times, kind, channel)
        style = {"linewidth": 1.1, **line_style(label.split(",")[0])}
        top.plot(times, output, **style)
        bottom.plot(times, full - output, label=literal(label), **style)
    top.set(xlim=(0, duration), ylabel="output")
    bottom.set_xlabel("time (s)")
    return figure


def _resolving_times(models: Sequence[Any], duration: float) -> Array:
    dt = float(as_descriptor(models[0]).dt)
    if dt:
        return dt * np.arange(max(2, int(duration / dt) + 1))
    fastest = max(poles_of(model).imag.max(initial=0) for model in models)
    count = np.clip(2 * fastest * duration, _FEWEST_SAMPLES, _MOST_SAMPLES)
    return np.linspace(0, duration, int(count))


def _simulate(model: Any, times: Array, kind: str, channel: tuple[int, int]) -> Array:
    system = as_descriptor(model)
    A, B, C, D = system.explicit()
    row, column = channel
    single = control.ss(A, B[:, [column]], C[[row]], D[row, column], system.dt)
    simulate = control.step_response if kind == "step" else control.impulse_response
    return simulate(single, times).outputs
