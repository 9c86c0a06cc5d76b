"""Sliders under a Jupyter kernel."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

try:
    import ipywidgets
except ImportError as error:
    raise ImportError("Live sliders need ipywidgets: pip install ipywidgets") from error

from aaa_lib.explorers.slider import Slider
from aaa_lib.explorers.static import Frame
from aaa_lib.plots.chart import images_html


def live_widget(
    labels: Sequence[str], sliders: Sequence[Slider], frame: Callable[[tuple[int, ...]], Frame]
) -> ipywidgets.VBox:
    """Return the sliders above the figure that they redraw."""
    controls = [
        ipywidgets.SelectionSlider(
            options=[(text, k) for k, text in enumerate(slider.texts)],
            value=slider.start,
            description=label,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "min(95%, 40em)"},
        )
        for label, slider in zip(labels, sliders, strict=True)
    ]
    view = ipywidgets.HTML()

    def show(_change: Any = None) -> None:
        try:
            status, images = frame(tuple(control.value for control in controls))
        except Exception as error:
            # Jupyter only logs an error in a callback, which would leave the old figure standing.
            view.value = f'<p role="alert">{escape(f"{type(error).__name__}: {error}")}</p>'
            raise
        line = f'<div role="status" style="text-align:center"><b>{escape(status)}</b></div>'
        view.value = line + images_html(images)

    for control in controls:
        control.observe(show, "value")
    show()
    return ipywidgets.VBox([*controls, view])
