"""The notebook runner must notice every way in which a cell can fail."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import run_notebooks
from run_notebooks import NotebookError, run_notebook


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(run_notebooks, "EXECUTED", tmp_path / "executed")

    def write(*cells):
        path = tmp_path / "trial.ipynb"
        nbformat.write(new_notebook(cells=list(cells)), path)
        return path

    return write


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("%%\nfmt.Println(missing)", "undefined: missing"),
        ('%%\npanic("boom")', "panic: boom"),
        ("%%\nos.Exit(3)", "exit status 3"),
        ("!printf oops >&2; exit 4", "exit status 4"),
        ("%%bash\nkill -KILL $$", "signal: killed"),
        ("%nonsense", "unknown or not implemented"),
        ("!echo $GONB_TMP_DIR", "prints a path of this machine"),
    ],
)
def test_a_failed_cell_fails_the_notebook_and_is_not_saved(write, source, cause):
    path = write(new_code_cell(source), new_code_cell("!true"))
    before = path.read_bytes()
    with pytest.raises(NotebookError, match=f"(?s)cell 1 .*{cause}"):
        run_notebook(path, refresh=True)
    assert path.read_bytes() == before


def test_a_cell_that_hangs_is_stopped(write, monkeypatch):
    monkeypatch.setattr(run_notebooks, "CELL_SECONDS", 1)
    with pytest.raises(NotebookError, match="timed out"):
        run_notebook(write(new_code_cell("!sleep 30")), refresh=False)


def test_a_large_notebook_fails(write):
    with pytest.raises(NotebookError, match="limit is 2 MB"):
        run_notebook(write(new_markdown_cell("x" * 2_000_000)), refresh=False)


def test_a_file_that_is_no_notebook_fails(write):
    path = write()
    path.write_text("package main")
    with pytest.raises(NotebookError, match="cannot read"):
        run_notebook(path, refresh=False)


def test_only_a_refresh_saves_outputs_and_it_leaves_no_noise(write):
    source = r"!printf '1 of 2\r'; sleep 0.2; printf '2 of 2\n'; sleep 0.2; echo done"
    path = write(new_code_cell(source, metadata={"execution": {"iopub.status.busy": "2026-01-01T00:00:00Z"}}))
    before = path.read_bytes()
    run_notebook(path, refresh=False)
    assert path.read_bytes() == before

    run_notebook(path, refresh=True)
    (cell,) = nbformat.read(path, as_version=4).cells
    assert [output.text for output in cell.outputs] == ["2 of 2\ndone\n"]
    assert cell.metadata == {}
