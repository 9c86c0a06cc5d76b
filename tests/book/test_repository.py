"""Launch buttons appear when, and only when, the repository's address is known."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from aaa_book.repository import find_address, find_branch, github_address
from sphinx.errors import ConfigError

from tests.book.pages import ROOT


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for variable in list(os.environ):
        if variable.startswith(("GITHUB_", "AAA_REPOSITORY_")):
            monkeypatch.delenv(variable)


@pytest.mark.parametrize(
    "remote",
    [
        "https://github.com/OWNER/NAME",
        "https://github.com/OWNER/NAME.git/",
        "https://user:token@github.com/OWNER/NAME.git",
        "git@github.com:OWNER/NAME.git",
        "ssh://git@github.com/OWNER/NAME",
    ],
)
def test_every_clone_address_gives_the_web_address(remote):
    assert github_address(remote) == "https://github.com/OWNER/NAME"


@pytest.mark.parametrize(
    "remote", ["", "/srv/book.git", "https://github.com/", "https://github.com.invalid/OWNER/NAME"]
)
def test_other_addresses_are_not_github(remote):
    assert github_address(remote) is None


def test_setting_beats_environment_beats_remote(tmp_path, monkeypatch):
    def git(*arguments):
        subprocess.run(["git", *arguments], cwd=tmp_path, check=True, capture_output=True)

    assert (find_address(tmp_path), find_branch(tmp_path)) == (None, "main")
    git("init", "--initial-branch=draft")
    git("remote", "add", "origin", "/srv/book.git")
    assert (find_address(tmp_path), find_branch(tmp_path)) == (None, "draft")
    git("remote", "add", "mirror", "git@github.com:OWNER/REMOTE.git")
    assert find_address(tmp_path) == "https://github.com/OWNER/REMOTE"
    monkeypatch.setenv("GITHUB_REPOSITORY", "OWNER/ACTIONS")
    monkeypatch.setenv("GITHUB_REF_NAME", "release")
    assert find_address(tmp_path) == "https://github.com/OWNER/ACTIONS"
    assert find_branch(tmp_path) == "release"
    assert find_address(tmp_path, "github.com/OWNER/SET") == "https://github.com/OWNER/SET"
    with pytest.raises(ConfigError, match="must have the form"):
        find_address(tmp_path, "a typing error")


@pytest.mark.slow
@pytest.mark.parametrize("address", ["", "https://github.com/OWNER/NAME"])
def test_buttons_in_a_built_page(address, tmp_path, monkeypatch):
    shutil.copy(ROOT / "_config.yml", tmp_path)
    shutil.copytree(ROOT / "book/_ext", tmp_path / "book/_ext")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_markdown_cell("# Page")]
    page = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(page, tmp_path / "book/page.ipynb")
    monkeypatch.setenv("AAA_REPOSITORY_URL", address)
    builder = shutil.which("jupyter-book", path=os.path.dirname(sys.executable))
    subprocess.run([builder, "build", tmp_path, "-W"], check=True)

    html = (tmp_path / "_build/html/book/page.html").read_text("utf-8")
    if address:
        assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/page.ipynb" in html
    else:
        assert "mybinder.org" not in html
        assert "github.com" not in html
