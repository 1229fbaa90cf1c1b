"""Run commands, and copy the project as a user would get it."""

import os
import shutil
import subprocess

from tools import ROOT, TOOLS

MODULE = "github.com/dppmc/dppmc"


def run(*command, **options):
    """Return what a command prints, or fail the test with it."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800, check=False, **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout[-6000:]}{done.stderr[-6000:]}"
    return done.stdout


def user_environment(**more):
    """Return the environment without what make and our set-up put in it."""
    ours = ("JUPYTER", "IPYTHON", "MAKE", "MFLAGS", "GOWORK", "GIT_DIR", "GIT_INDEX", "GIT_WORK_TREE")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    folders = env["PATH"].split(os.pathsep)
    env["PATH"] = os.pathsep.join(folder for folder in folders if not folder.startswith(str(TOOLS)))
    return {**env, **{name: str(value) for name, value in more.items()}}


def git(folder, *arguments):
    assert shutil.which("git"), "this test needs git"
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    return run("git", *identity, *arguments, cwd=folder, env=user_environment(GIT_CONFIG_GLOBAL=os.devnull))


def copy_checkout(folder):
    """Copy the work tree as it stands, so that uncommitted changes are tested too. It need not be a repository."""
    ignored = [line.strip("/") for line in (ROOT / ".gitignore").read_text().split()]
    shutil.copytree(ROOT, folder, symlinks=True, ignore=shutil.ignore_patterns(".git", *ignored), dirs_exist_ok=True)
    return folder


def fresh_clone(folder):
    """Make a repository of a copy of the work tree."""
    copy_checkout(folder)
    git(folder, "init", "--initial-branch=main")
    git(folder, "add", ".")
    git(folder, "commit", "--message", "Snapshot")
    return folder
