"""The rules of docs/writing.md."""

import re
import subprocess
import sys

import nbformat
import pytest

from tests.book.pages import CHAPTERS, NOTEBOOKS, PAGES, ROOT, notebook, prose, sources
from tools.student_notebooks import SOLUTION_HEADING, without_solutions

LONGEST_CELL = 20
TEXTS = [ROOT / f"{page}.ipynb" for page in NOTEBOOKS] + sorted(ROOT.glob("book/*.md"))
DOCUMENTS = [*TEXTS, ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_contents_list_every_page_once():
    files = [path for path in ROOT.glob("book/*.*") if path.suffix in (".ipynb", ".md", ".rst")]
    assert sorted(f"book/{path.stem}" for path in files) == sorted(PAGES)


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_notebook_is_valid_and_has_no_outputs(page):
    book = notebook(page)
    nbformat.validate(book)
    assert book.metadata.kernelspec.name == "python3"
    assert "widgets" not in book.metadata
    assert not [cell for cell in book.cells if cell.get("outputs") or cell.get("execution_count")]


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_cells_are_short_and_leave_plotting_to_the_package(page):
    code = sources(page, "code")
    assert not [cell for cell in code if len(cell.splitlines()) > LONGEST_CELL]
    assert not [cell for cell in code if re.search(r"(import|from) matplotlib", cell)]


@pytest.mark.parametrize("path", TEXTS, ids=lambda path: path.name)
def test_no_syntax_that_jupyterlab_would_show_raw(path):
    directive, role, target = r"^(?:```|:::)+\{.*", r"(?<![\w\\}^_])\{[a-z:-]+\}`", r"^\(.*\)=$"
    assert not re.findall(f"{directive}|{role}|{target}", prose(path), re.MULTILINE)


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_links_resolve(path):
    text = re.sub(r"`[^`\n]*`|\$\$[^$]*\$\$|\$[^$\n]*\$", "", prose(path))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text):
        file, _, anchor = link.partition("#")
        target = path.parent / file if file else path
        assert target.exists(), link
        if anchor and target.suffix != ".rst":
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            slugs = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, link


@pytest.mark.parametrize("page", CHAPTERS)
def test_chapter_has_a_title_an_explorer_and_a_summary(page):
    text = prose(ROOT / f"{page}.ipynb")
    assert text.startswith(f"# {CHAPTERS.index(page) + 1}. ")
    assert re.search(r"\bexplore\w*\(|_explorer\(", "\n".join(sources(page, "code")))
    assert "Try this" in text
    assert re.findall(r"^## (.*)", text, re.MULTILINE)[-2:] == ["Summary", "Exercises"]


@pytest.mark.parametrize("page", CHAPTERS)
def test_chapter_has_four_exercises_of_both_kinds_with_folded_solutions(page):
    exercises = re.split(r"(?m)^### Exercise ", prose(ROOT / f"{page}.ipynb"))[1:]
    assert len(exercises) >= 4
    kinds = set()
    for count, exercise in enumerate(exercises, 1):
        number = rf"{CHAPTERS.index(page) + 1}\.{count}"
        heading = re.match(rf"{number} \((pencil|computer)\)", exercise)
        assert heading, exercise[:40]
        assert exercise.count(SOLUTION_HEADING) == 1
        kinds.add(heading[1])
    assert kinds == {"pencil", "computer"}

    cells = notebook(page).cells
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        if SOLUTION_HEADING in cell.source:
            assert cell.source.strip() == SOLUTION_HEADING
            assert cell.metadata.get("jp-MarkdownHeadingCollapsed")
            assert following and not following.source.startswith("### "), "an empty solution"


@pytest.mark.parametrize("page", CHAPTERS)
def test_student_copy_keeps_every_exercise_and_needs_no_solution(page, tmp_path):
    stripped = without_solutions(notebook(page))
    text = "\n".join(cell.source for cell in stripped.cells)
    assert SOLUTION_HEADING not in text
    assert text.count("### Exercise ") == prose(ROOT / f"{page}.ipynb").count("### Exercise ")
    nbformat.write(stripped, tmp_path / "student.ipynb")
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821"]
    done = subprocess.run(undefined_names, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
