"""Fill in the page. Every name that came from a user is escaped here."""

import warnings
from collections.abc import Sequence
from html import escape
from importlib import metadata, resources
from string import Template

from aaa_lib.algorithms.result import Reduction
from aaa_lib.blocks.descriptor import DescriptorSystem
from aaa_lib.report import figures
from aaa_lib.report.facts import model_rows

_TITLE_CHARACTERS = 40


def render_report(
    G: DescriptorSystem, result: Reduction, name: str, notes: Sequence[str] = ()
) -> str:
    """Return the HTML of a report on ``result``, a reduction of G, with ``notes`` as warnings."""
    page = Template(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
    name = name.encode(errors="replace").decode()  # a file name need not be valid Unicode
    return page.substitute(
        name=escape(name),
        headline=escape(_headline(G, result)),
        warnings="".join(f'<p class="warning"><b>Warning.</b> {escape(n)}</p>' for n in notes),
        model=_table(model_rows(G)),
        result=result._repr_html_(),
        reading=escape(_reading(G, result)),
        figures=_figures(G, result, name[:_TITLE_CHARACTERS]),
        version=escape(metadata.version("aaa-lib")),
    )


def _headline(G: DescriptorSystem, result: Reduction) -> str:
    error = "a verified error" if result.verified else "an estimated error"
    return f"From {G.nstates:,} states to {result.order}, with {error} of {result.error:.4g}."


def _reading(G: DescriptorSystem, result: Reduction) -> str:
    text = (
        "The error is the largest singular value of G − R over all frequencies. "
        f"The relative error is that divided by the peak gain, {result.gain:.4g}"
    )
    if result.kept_poles:
        text += " (that of the stable part, if the whole model's is infinite)"
    text += ". No model with as many stable poles has an error below the floor."
    if G.is_sparse:
        text += (
            " The model is sparse, so every error, the gain and the floor are estimates from a "
            "small dense surrogate, and the poles of the full model are not drawn."
        )
    return text


def _table(rows: Sequence[tuple[str, str]]) -> str:
    cells = (f'<th scope="row">{escape(key)}</th><td>{escape(text)}</td>' for key, text in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def _figures(G: DescriptorSystem, result: Reduction, name: str) -> str:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the heading shows the name in full
        sections = {
            "Frequency response and poles": figures.response_and_poles(G, result, name),
            "Models tried, and the floor": figures.errors_and_floor(G, result, name),
        }
        return "".join(
            f"<h2>{title}</h2>{row.to_html()}" for title, row in sections.items() if row.charts
        )
