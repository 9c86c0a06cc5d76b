"""The book's pages, as its table of contents lists them."""

import re
from pathlib import Path

import nbformat
import yaml

ROOT = Path(__file__).resolve().parents[2]

_toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
PAGES = [_toc["root"], *(entry["file"] for part in _toc["parts"] for entry in part["chapters"])]
CHAPTERS = [page for page in PAGES if re.match(r"book/\d\d-", page)]
NOTEBOOKS = [page for page in PAGES if page in CHAPTERS or (ROOT / f"{page}.ipynb").exists()]


def notebook(page):
    return nbformat.read(ROOT / f"{page}.ipynb", as_version=4)


def sources(page, kind):
    return [cell.source for cell in notebook(page).cells if cell.cell_type == kind]


def prose(path):
    """Return the Markdown of a page or a notebook, without the contents of its code blocks."""
    if path.suffix == ".ipynb":
        text = "\n\n".join(sources(path.with_suffix(""), "markdown"))
    else:
        text = path.read_text("utf-8")
    return re.sub(r"(?ms)^(```[^\n]*\n).*?^```$", r"\1", text)
