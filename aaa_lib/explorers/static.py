"""Sliders for a page with no kernel: every frame is drawn now, and a script swaps them."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from html import escape
from importlib.resources import files
from itertools import product
from math import prod
from typing import NamedTuple

from aaa_lib.explorers.slider import Slider
from aaa_lib.plots.chart import images_html

MAX_FRAMES = 200


class Frame(NamedTuple):
    """What one setting of the sliders shows: a status line, and (source, alt text) pairs."""

    status: str
    images: list[tuple[str, str]]


def static_html(
    labels: Sequence[str], sliders: Sequence[Slider], frame: Callable[[tuple[int, ...]], Frame]
) -> str:
    """Return the controls, the first frame, the data of all frames, and their style and script."""
    first = frame(tuple(slider.start for slider in sliders))
    controls = "".join(map(_control, labels, sliders))
    assets = files("aaa_lib.explorers")
    return (
        '<div class="aaa-explorer tex2jax_ignore mathjax_ignore" role="group" '
        f'aria-label="Explorer: {escape(", ".join(labels))}">'
        f"<style>{(assets / 'static.css').read_text('utf-8')}</style>{controls}"
        f'<div class="aaa-status" role="status">{escape(first.status)}</div>'
        f"{images_html(first.images)}"
        f'<script type="application/json">{_frames_json(sliders, frame)}</script>'
        f"<script>{(assets / 'static.js').read_text('utf-8')}</script></div>"
    )


def _control(label: str, slider: Slider) -> str:
    text = escape(slider.texts[slider.start])
    return (
        f'<label><span class="aaa-label">{escape(label)}</span>'
        f'<input type="range" min="0" max="{len(slider.values) - 1}" value="{slider.start}" '
        f'aria-label="{escape(label)}" aria-valuetext="{text}" autocomplete="off">'
        f'<span class="aaa-value" aria-hidden="true">{text}</span></label>'
    )


def _frames_json(sliders: Sequence[Slider], frame: Callable[[tuple[int, ...]], Frame]) -> str:
    sizes = [len(slider.values) for slider in sliders]
    if prod(sizes) > MAX_FRAMES:
        raise ValueError(
            f"These sliders have {prod(sizes)} combinations, and a page holds at most "
            f"{MAX_FRAMES}. Give them fewer values."
        )
    sources: dict[str, int] = {}  # A picture that several frames share is stored once.
    frames = {}
    for positions in product(*map(range, sizes)):
        status, images = frame(positions)
        shared = [(sources.setdefault(source, len(sources)), alt) for source, alt in images]
        frames[",".join(map(str, positions))] = {"status": status, "images": shared}
    data = {"texts": [each.texts for each in sliders], "frames": frames, "sources": list(sources)}
    return json.dumps(data).replace("<", "\\u003c")  # No text may close the script element.
