"""`go get` gives a working library on its fast path, from git and from a module proxy, with no network."""

import gzip
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from checkout import MODULE, fresh_clone, git, run, user_environment

pytestmark = pytest.mark.git

PROGRAM = Path(__file__).parent / "testdata/profile_sample.go"
GIT_VERSION, ZIP_VERSION = "main", "v0.1.0"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = fresh_clone(tmp_path_factory.mktemp("repository"))
    git(folder, "tag", ZIP_VERSION)
    # The branch moves past the tag, so that the two tests share no download of dppmc.
    git(folder, "commit", "--allow-empty", "--message", "Move on")
    return folder


@pytest.fixture(scope="module")
def offline(tmp_path_factory):
    """Dependencies come from the real module cache, and our made-up versions stay out of it."""
    downloads = Path(run("go", "env", "GOMODCACHE").strip()) / "cache/download"
    return user_environment(
        GOMODCACHE=tmp_path_factory.mktemp("modules"),
        GOFLAGS="-modcacherw",
        GOPROXY=downloads.as_uri(),
        GOSUMDB="off",
        GOWORK="off",
        GIT_ALLOW_PROTOCOL="file",
        GIT_CONFIG_GLOBAL=os.devnull,
    )


@pytest.fixture(scope="module")
def from_git(repository, offline):
    """The settings that docs/scripts.md gives."""
    return {
        **offline,
        "GOPRIVATE": MODULE,
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{repository.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": f"https://{MODULE}",
    }


def get(folder, version, env):
    shutil.copy(PROGRAM, folder / "main.go")
    run("go", "mod", "init", "example.com/user", cwd=folder, env=env)
    run("go", "get", f"{MODULE}/dppmc@{version}", cwd=folder, env=env)


def runs_assembly(folder, env, *flags):
    """Build and run the program, and report whether its CPU profile met one of our assembly files."""
    run("go", "build", *flags, "-o", "program", cwd=folder, env=env)
    report = json.loads(run("./program", "cpu.prof", cwd=folder))
    assert report["Integral"] == pytest.approx(4 / 9, rel=1e-8)
    if not report["HasFastPath"]:
        pytest.skip("this processor has no fast path")
    profile = gzip.decompress((folder / "cpu.prof").read_bytes())
    assert b"/dppmc/internal/linalg/dense/" in profile
    return re.search(rb"/dppmc/internal/linalg/dense/\w+\.s", profile) is not None


def test_from_a_git_url(tmp_path, from_git):
    get(tmp_path, GIT_VERSION, from_git)
    assert runs_assembly(tmp_path, from_git)
    assert not runs_assembly(tmp_path, from_git, "-tags=purego")


def test_from_a_module_zip(tmp_path_factory, tmp_path, offline, from_git):
    # Go itself packs the zip, into a cache whose download folder is laid out as a proxy.
    packed = tmp_path_factory.mktemp("packed")
    run("go", "mod", "download", f"{MODULE}@{ZIP_VERSION}", cwd=packed, env={**from_git, "GOMODCACHE": str(packed)})
    env = {**offline, "GOPROXY": f"{(packed / 'cache/download').as_uri()},{offline['GOPROXY']}"}
    get(tmp_path, ZIP_VERSION, env)
    assert runs_assembly(tmp_path, env)


def test_the_library_links_no_chart_or_notebook_code(tmp_path, from_git):
    get(tmp_path, GIT_VERSION, from_git)
    run("go", "build", "-o", "program", cwd=tmp_path, env=from_git)
    linked = set(re.findall(r"^\tdep\t(\S+)", run("go", "version", "-m", "program", cwd=tmp_path), re.MULTILINE))
    assert MODULE in linked
    assert linked <= {MODULE, "gonum.org/v1/gonum", "golang.org/x/sys", "golang.org/x/sync", "golang.org/x/text"}
    assert "nbhelpers" not in run("go", "list", "-deps", cwd=tmp_path, env=from_git)
