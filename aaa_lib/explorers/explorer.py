"""`explore`: one drawing function, shown with live sliders or with frames drawn in advance."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from aaa_lib.explorers.slider import Slider
from aaa_lib.explorers.static import Frame, static_html
from aaa_lib.plots.chart import Displayable

#: The book's Sphinx extension sets this variable for the kernels that it starts.
STATIC_VARIABLE = "AAA_STATIC_EXPLORERS"
FRAME_DPI = 125


class Explorer:
    """A figure with sliders, which a notebook displays. Make one by `explore`."""

    def __init__(self, draw: Callable[..., Displayable], sliders: Mapping[str, Slider]) -> None:
        self.draw, self.sliders = draw, dict(sliders)
        self.labels = [slider.label or key.replace("_", " ") for key, slider in sliders.items()]
        self.frame = lru_cache(maxsize=512)(self._draw_frame)

    def _draw_frame(self, positions: tuple[int, ...]) -> Frame:
        settings = zip(self.sliders.items(), positions, strict=True)
        figure = self.draw(**{key: slider.values[k] for (key, slider), k in settings})
        if not isinstance(figure, Displayable):
            raise TypeError("draw must return a figure of aaa_lib.plots: start one with chart().")
        images = [(each.data_uri(FRAME_DPI), each.alt) for each in figure.charts]
        return Frame(figure.status, images)

    def to_html(self) -> str:
        """Draw every frame, and return HTML whose sliders need no kernel and no network."""
        return static_html(self.labels, list(self.sliders.values()), self.frame)

    def widget(self) -> Any:
        """Return live ipywidgets, which draw each frame when it is first asked for."""
        from aaa_lib.explorers.live import live_widget

        return live_widget(self.labels, list(self.sliders.values()), self.frame)

    def _ipython_display_(self) -> None:
        from IPython.display import HTML, display

        display(HTML(self.to_html()) if os.environ.get(STATIC_VARIABLE) else self.widget())


def explore(draw: Callable[..., Displayable], /, **axes: Slider | Iterable[Any]) -> Explorer:
    """Give a figure one slider for each keyword of `draw`.

    Parameters
    ----------
    draw : callable
        Takes one value from each slider and returns a figure of `aaa_lib.plots`. The figure's
        ``status`` is printed above it.
    **axes : Slider, iterable or mapping
        Each slider's values. The website holds a frame for every combination of them.

    Examples
    --------
    >>> from aaa_lib import plots
    >>> def draw(damping):
    ...     return plots.response(([[0, 1], [-1, -2 * damping]], [0, 1], [1, 0], 0))
    >>> explore(draw, damping=[0.01, 0.1, 1.0]).labels
    ['damping']
    """
    if not axes:
        raise ValueError("Give at least one slider, as in explore(draw, order=range(1, 9)).")
    sliders = {
        key: axis if isinstance(axis, Slider) else Slider(axis) for key, axis in axes.items()
    }
    return Explorer(draw, sliders)
