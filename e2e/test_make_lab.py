"""`make lab` in the states in which users' clones are found, and the notebooks in a user's own Jupyter."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from checkout import fresh_clone, git, run, user_environment
from server import QUICKSTART, assert_token_required, process_group, run_quickstart, serve
from tools import ROOT

pytestmark = pytest.mark.lab


@pytest.fixture
def home(tmp_path):
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


@pytest.fixture
def env(tmp_path, home):
    """A new home with the real download caches, and a browser that only notes what it was asked to open."""
    go_folders = ["GOCACHE", "GOMODCACHE", "GOENV"]
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"\n')
    browser.chmod(0o755)
    return user_environment(
        HOME=home,
        BROWSER=browser,
        PIP_CACHE_DIR=Path.home() / ".cache/pip",
        PYTHON=Path(sys.executable).resolve(),
        **dict(zip(go_folders, run("go", "env", *go_folders).splitlines(), strict=True)),
    )


def opened_page(env):
    """Return the page, a redirect, that Jupyter handed to the browser."""
    note = Path(env["BROWSER"]).with_name("opened")
    wait_until(lambda: note.exists() and note.read_text().endswith("\n"), 30)
    address = note.read_text().strip()
    note.unlink()
    return Path(address.removeprefix("file://").replace("%20", " ")).read_text()


def wait_until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def check_make_lab(clone, env, what):
    """Start the lab, run the quickstart in it, and return what it printed while starting."""
    start = time.monotonic()
    with serve(["make", "lab"], seconds=1200, cwd=clone, env=env) as server:
        print(f"{what}: up after {time.monotonic() - start:.1f} s")
        assert f"lab/tree/{QUICKSTART}" in opened_page(env)
        assert_token_required(server)
        run_quickstart(server)
    assert git(clone, "status", "--porcelain") == ""
    return server.log


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_fresh_then_again_then_moved(tmp_path, home, env):
    # The user's own kernel of the same name is broken, and their configuration turns the token off.
    own = {
        ".local/share/jupyter/kernels/gonb/kernel.json": '{"argv": ["false"], "display_name": "Mine"}',
        ".jupyter/jupyter_server_config.json": '{"IdentityProvider": {"token": ""}}',
    }
    for name, text in own.items():
        (home / name).parent.mkdir(parents=True)
        (home / name).write_text(text)

    clone = fresh_clone(tmp_path / "my projects" / "dppmc")
    assert "Installing" in check_make_lab(clone, env, "fresh clone")
    offline = {**env, "GOPROXY": "off", "PIP_NO_INDEX": "1"}
    assert "Installing" not in check_make_lab(clone, offline, "second run, offline")
    check_make_lab(clone.rename(tmp_path / "moved"), env, "moved clone")

    jupyter_files = {str(p.relative_to(home)): text for p, text in files_in(home).items()}
    assert {n: t.decode() for n, t in jupyter_files.items() if re.search("jupyter|ipython", n)} == own


def test_after_interrupted_first_runs(tmp_path, env):
    clone = fresh_clone(tmp_path / "dppmc")
    tools = clone / ".tools"
    for stop, reached in [
        (signal.SIGINT, "jupyter/bin/python"),
        (signal.SIGKILL, "jupyter/lib/*/site-packages/tornado"),  # pip is half way.
        (signal.SIGKILL, "gonb.stamp"),
    ]:
        with process_group(["make", "lab"], cwd=clone, env=env, stderr=subprocess.PIPE, text=True) as make:
            wait_until(lambda reached=reached: any(tools.glob(reached)) or make.poll() is not None, 900)
            os.killpg(make.pid, stop)
            complaint = make.communicate()[1]
        assert stop != signal.SIGINT or "Run the command again" in complaint
        assert not (tools / "gopls.stamp").exists()
    check_make_lab(clone, env, "after three interruptions")


def test_the_users_own_jupyter_and_gonb(tmp_path, home, env):
    """Follow docs/jupyter.md, with the newest JupyterLab 4 and none of our set-up."""
    clone = fresh_clone(tmp_path / "dppmc")
    run(env["PYTHON"], "-m", "venv", home / "venv")
    env = {**env, "GOBIN": str(home / "bin"), "PATH": f"{home}/bin:{home}/venv/bin:{env['PATH']}"}
    run("pip", "install", "jupyterlab>=4,<5", env=env)
    page = (ROOT / "docs/jupyter.md").read_text()
    commands = re.search(r"## Your own Jupyter.*?```sh\n(.*?)```", page, re.DOTALL)[1].splitlines()
    run("sh", "-ec", "\n".join(commands[:-1]), cwd=clone, env=env)
    with serve([*commands[-1].split(), "--no-browser", "--allow-root"], cwd=clone, env=env) as server:
        run_quickstart(server)
    assert not (clone / ".tools").exists()
