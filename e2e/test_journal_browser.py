"""Notebook 8's template in JupyterLab: stopped half way, run again, and edited."""

import csv

import nbformat
import pytest
from playwright.sync_api import expect

from checkout import fresh_clone, git
from lab import browser_page, finish, open_notebook, press_stop, private_lab, select_cell, start, start_cell
from tools import ROOT, TOOLS

pytestmark = pytest.mark.browser
expect.set_options(timeout=120_000)

NOTEBOOK = "notebooks/08-integrate-your-own-function.ipynb"
TEMPLATE, EDITED = "settings.Journal", "math.Sin(frequency"
BUDGET, HALF = 400, 200

# Counts the calls of f in a file, and holds the middle one until the stop button is pressed, however slow the browser.
TALLY = f"""func tally() {{
    file := nb.Must(os.OpenFile(filepath.Join(os.TempDir(), "calls"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600))
    defer file.Close()
    nb.Must(file.WriteString("."))
    if nb.Must(file.Stat()).Size() == {HALF} {{
        fmt.Println("half way")
        <-ctx.Done()
    }}
}}"""


def replace_once(text, old, new):
    assert text.count(old) == 1, f"the template no longer has {old!r}"
    return text.replace(old, new)


def write_notebook(path):
    """The set-up cells, the template with its calls counted, and a copy of that with another integrand."""
    notebook = nbformat.read(ROOT / NOTEBOOK, as_version=4)
    set_up, imports, template, *_ = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    template = replace_once(template, "time.Sleep(", "tally(); time.Sleep(")
    edited = replace_once(template, "math.Cos(frequency", EDITED)
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in (set_up, imports, TALLY, template, edited)]
    nbformat.write(notebook, path)


def evaluations_in(journal):
    """Count the rows that hold a value, and not a note."""
    return sum(1 for row in csv.DictReader(journal.splitlines()) if row["value"])


def run_to_the_end(page):
    """Run the template, and return what it printed."""
    outputs = start_cell(page, TEMPLATE)
    finish(page)
    expect(outputs.locator("progress")).to_have_js_property("position", 1)
    printed = outputs.locator('[data-mime-type="application/vnd.jupyter.stdout"]')
    expect(printed.last).to_contain_text("95% interval")
    return "".join(printed.all_text_contents())


def test_the_template_goes_on_after_stop_and_refuses_an_edited_f(tmp_path, monkeypatch):
    clone, scratch = fresh_clone(tmp_path / "clone"), tmp_path / "scratch"
    write_notebook(clone / NOTEBOOK)
    scratch.mkdir()
    with monkeypatch.context() as patch:  # For the kernel alone: Chromium needs a short path for its socket.
        patch.setenv("TMPDIR", str(scratch))
        lab = private_lab(clone, tmp_path)

    with lab as server, browser_page(echarts=False) as page:
        open_notebook(page, server, NOTEBOOK)
        select_cell(page, TEMPLATE)
        start(page, "notebook:run-all-above")
        finish(page)

        outputs = start_cell(page, TEMPLATE)
        expect(outputs).to_contain_text("half way")
        expect(outputs.locator("progress")).not_to_have_js_property("position", 0)
        assert outputs.locator("progress").evaluate("bar => bar.position") <= HALF / BUDGET
        press_stop(page)
        expect(outputs).to_contain_text("interrupted")
        page.screenshot(path=TOOLS / "screenshots/stopped.png")
        (journal,) = scratch.glob("*.csv")
        stopped = journal.read_text()
        assert evaluations_in(stopped) == HALF

        resumed = run_to_the_end(page)
        assert f"({BUDGET} evaluations)" in resumed
        assert (scratch / "calls").stat().st_size == BUDGET + 1, "only the check of f may be paid for twice"
        finished = journal.read_text()
        assert finished.startswith(stopped) and evaluations_in(finished) == BUDGET

        outputs = start_cell(page, EDITED)
        finish(page)
        expect(outputs).to_contain_text("belongs to another f")
        page.screenshot(path=TOOLS / "screenshots/edited.png")
        assert journal.read_text() == finished

        journal.unlink()
        assert run_to_the_end(page) == resumed
        assert journal.read_text() == finished

    assert git(clone, "ls-files", "--others", "--exclude-standard") == ""
