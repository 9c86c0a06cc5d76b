"""Every notebook runs by itself with no data and no network, down to each slider's last frame."""

import nbformat
import pytest
from nbclient import NotebookClient

from aaa_lib.explorers.explorer import STATIC_VARIABLE
from tests.book.pages import NOTEBOOKS, notebook, sources


@pytest.mark.slow
@pytest.mark.parametrize("page", NOTEBOOKS)
def test_notebook_runs_without_data(page, tmp_path, monkeypatch):
    for variable in ("AAA_DATA_DIR", "XDG_CACHE_HOME", "HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    for variable in ("AAA_OFFLINE", STATIC_VARIABLE):
        monkeypatch.setenv(variable, "1")
    client = NotebookClient(notebook(page), timeout=600, resources={"metadata": {"path": tmp_path}})
    done = client.execute()

    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    if any("case_study(" in cell for cell in sources(page, "code")):
        text = nbformat.writes(done)
        assert "This page uses a stand-in" in text
        assert 'alt=\\"ISS:' not in text
