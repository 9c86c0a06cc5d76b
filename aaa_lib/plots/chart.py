"""A Matplotlib figure that has alt text, fits a phone and needs no display."""

from __future__ import annotations

import base64
import io
import textwrap
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from aaa_lib.plots.style import styled
from aaa_lib.plots.ticks import simplify_ticks

# Lengths in inches. At this width 11-point type is still 10 pixels high on a phone.
WIDTH, LEFT, RIGHT, LINE = 4.8, 0.86, 0.16, 0.205
TITLE_CHARACTERS, LEGEND_CHARACTERS = 52, 56
PAGE_DPI = 170

_ROW_STYLE = "display:flex;flex-wrap:wrap;gap:6px;justify-content:center;align-items:flex-start"
_IMAGE_STYLE = (
    "flex:1 1 320px;min-width:0;width:320px;max-width:min(100%,500px);height:auto;"
    "margin:0;padding:0;border-radius:4px;filter:none"
)


class Displayable:
    """Charts with a line of status, as a piece of HTML that a notebook can show."""

    status: str = ""

    @property
    def charts(self) -> Sequence[Chart]:
        """The charts, in reading order."""
        raise NotImplementedError

    def to_html(self, dpi: int = PAGE_DPI) -> str:
        """Return self-contained HTML: side by side on a wide page, stacked on a narrow one."""
        return images_html([(each.data_uri(dpi), each.alt) for each in self.charts])

    def _ipython_display_(self) -> None:
        from IPython.display import display

        text = " ".join(each.alt for each in self.charts)
        display({"text/html": self.to_html(), "text/plain": text}, raw=True)


class Chart(Displayable, Figure):
    """A `matplotlib.figure.Figure` of stacked panels that lays itself out. Make one by `chart`.

    Attributes
    ----------
    alt : str
        What the figure shows, for readers who cannot see it.
    status : str
        The line that an explorer prints above the figure.
    """

    def __init__(self, alt: str, title: str, heights: Sequence[float]) -> None:
        if not alt.strip():
            raise ValueError("A figure needs alt text: one sentence on what it shows.")
        Figure.__init__(self, figsize=(WIDTH, sum(heights)))
        self.set_layout_engine("none")
        FigureCanvasAgg(self)
        self.alt, self.title = alt, title
        self._panels = [(self.add_axes((0, 0, 1, 1)), height) for height in heights]
        self._heading = self.text(0.02, 1, "", va="top", weight="bold", size=10.5, parse_math=False)

    @property
    def charts(self) -> Sequence[Chart]:
        """This chart alone."""
        return [self]

    @styled
    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Lay the figure out, then save it as Matplotlib does."""
        self._lay_out()
        super().savefig(*args, **kwargs)

    @styled
    def data_uri(self, dpi: int = PAGE_DPI) -> str:
        """Return the picture as the `src` of an image."""
        self._lay_out()
        self.set_dpi(dpi)
        canvas = FigureCanvasAgg(self)
        canvas.draw()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        # Rounding each channel down from white keeps white exact and halves the file.
        picture = picture.point([255 - 17 * round((255 - level) / 17) for level in range(256)] * 3)
        file = io.BytesIO()
        picture.save(file, "webp", lossless=True, method=1, quality=20)
        return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()

    def _lay_out(self) -> None:
        """Stack title, panels and legends by counting lines: measuring them costs a second draw."""
        title = [
            line
            for part in self.title.split("\n")
            for line in textwrap.wrap(part, TITLE_CHARACTERS)
        ]
        depth = 0.1 + LINE * len(title)
        places = []
        for axes, height in self._panels:
            depth += 0.08 + _headroom(axes) + height
            places.append(depth)
            depth += 0.3 + LINE * bool(axes.get_xlabel())
            depth += _place_legend(axes, height)
        total = depth + 0.05
        self.set_size_inches(WIDTH, total)
        self._heading.set(text="\n".join(title), y=1 - 0.08 / total)
        for (axes, height), bottom in zip(self._panels, places, strict=True):
            box = (LEFT / WIDTH, 1 - bottom / total, 1 - (LEFT + RIGHT) / WIDTH, height / total)
            axes.set_position(box)
            axes.yaxis.set_label_coords((0.26 - LEFT) / (WIDTH - LEFT - RIGHT), 0.5)
            axes.xaxis.set_label_coords(0.5, -0.29 / height)
            axes.autoscale_view()
            simplify_ticks(axes.xaxis)
            simplify_ticks(axes.yaxis)


class Row(Displayable):
    """Charts that sit side by side on a wide page and under each other on a phone."""

    def __init__(self, *parts: Displayable, status: str = "") -> None:
        self._charts = [each for part in parts for each in part.charts]
        self.status = status or next((part.status for part in parts if part.status), "")

    @property
    def charts(self) -> Sequence[Chart]:
        """The charts, in reading order."""
        return self._charts


@styled
def chart(
    alt: str,
    *,
    title: str = "",
    name: str = "",
    panels: int = 1,
    height: float | Sequence[float] | None = None,
) -> tuple[Chart, Any]:
    """Start a figure, as `matplotlib.pyplot.subplots` does.

    Every artist with a ``label`` goes into a legend under its panel; do not call ``legend``.

    Parameters
    ----------
    alt : str
        What the figure shows, for readers who cannot see it.
    title, name : str, optional
        The heading is "name: title", where `name` names the model. Both are plain text.
    panels : int, optional
        The number of stacked panels.
    height : float or sequence of float, optional
        The height of each panel in inches.

    Returns
    -------
    figure : Chart
    axes : Axes, or a list of them if there are several panels
    """
    heights = np.broadcast_to((2.4 if panels == 1 else 1.7) if height is None else height, panels)
    heading = ": ".join(part for part in (name, title) if part)
    figure = Chart(f"{name}: {alt}" if name and alt.strip() else alt, heading, heights.tolist())
    return figure, figure.axes[0] if panels == 1 else figure.axes


def images_html(images: Sequence[tuple[str, str]]) -> str:
    """Return a wrapping row of images, each given as (source, alt text)."""
    tags = "".join(
        f'<img src="{source}" alt="{escape(alt)}" style="{_IMAGE_STYLE}">' for source, alt in images
    )
    return f'<div class="aaa-figure" style="{_ROW_STYLE}">{tags}</div>'


def literal(text: str) -> str:
    """Protect a user's text, for a label or a legend, from being typeset as mathematics."""
    return text.replace("$", r"\$")


def _headroom(axes: Axes) -> float:
    """Return the space above a panel for its title, or for a factor such as 1e-5."""
    title = axes.get_title("left") or axes.get_title()
    if title:
        return LINE * (title.count("\n") + 1.2)
    size = max(np.abs(axes.get_ylim()))
    return 0.12 if axes.get_yscale() == "linear" and not 1e-2 <= size < 1e4 else 0


def _place_legend(axes: Axes, height: float) -> float:
    """Put the legend under a panel, where it hides no data, and return its height."""
    handles, labels = axes.get_legend_handles_labels()
    if not labels:
        return 0
    columns = max(count for count in range(1, 5) if count == 1 or _fits(labels, count))
    below = 0.32 + LINE * bool(axes.get_xlabel())
    corner = ((0.14 - LEFT) / (WIDTH - LEFT - RIGHT), -below / height)
    axes.legend(handles, labels, loc="upper left", bbox_to_anchor=corner, ncols=columns)
    return 0.03 + LINE * -(-len(labels) // columns)


def _fits(labels: Sequence[str], columns: int) -> bool:
    widths = np.array_split([len(label) + 6 for label in labels], columns)
    return sum(max(column, default=0) for column in widths) <= LEGEND_CHARACTERS
