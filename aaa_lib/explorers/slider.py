"""The values that one slider steps through."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any


class Slider:
    """A labelled slider.

    Parameters
    ----------
    values : iterable or mapping
        The values, or a mapping from the text shown to the value.
    label : str, optional
        By default the keyword that the slider is passed to `explore` under.
    start : optional
        The value to start at; by default the first.
    """

    def __init__(self, values: Iterable[Any], label: str = "", *, start: Any = None) -> None:
        if isinstance(values, Mapping):
            self.texts, self.values = [str(text) for text in values], list(values.values())
        else:
            self.values = list(values)
            self.texts = [f"{v:.4g}" if isinstance(v, float) else str(v) for v in self.values]
        if not self.values:
            raise ValueError("A slider needs at least one value.")
        if start is not None and start not in self.values:
            raise ValueError(f"start={start!r} is not one of the slider's values, {self.texts}.")
        self.label = label
        self.start = 0 if start is None else self.values.index(start)
