"""Hand displayed equations to MathJax as they were written, as JupyterLab does."""

from __future__ import annotations

from docutils import nodes
from sphinx.application import Sphinx


def keep_equations_verbatim(_app: Sphinx, document: nodes.document) -> None:
    r"""Stop Sphinx from wrapping a multi-line equation in "split", which forbids \tag."""
    for equation in document.findall(nodes.math_block):
        if not equation.get("nowrap"):
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["nowrap"] = True
