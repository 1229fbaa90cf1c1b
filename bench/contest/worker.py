"""Build bench/cmd/worker, and talk to it. The integrands live there, in Go."""

import base64
import hashlib
import json
import math
import os
import shutil
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array: TypeAlias = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / ".tools" / "cache" / "integrate"
RELEASE = "d1635f7"
GENZ_DRAWS = 100
SOURCES = ["bench/cmd/worker", "bench/genz", "bench/problems"]


@dataclass(frozen=True)
class Problem:
    name: str
    set: str
    hard: bool
    truth: float
    accuracy: float
    mass: float
    # Each axis is (True, mu, sigma) if it is Normal, and otherwise (False, min, max).
    axes: tuple[tuple[bool, float, float], ...]

    @property
    def dim(self) -> int:
        return len(self.axes)

    def from_cube(self, points: Array) -> Array:
        """Map points, one a row, through each axis's quantile function."""
        normal, a, b = map(np.array, zip(*self.axes, strict=True))
        x: Array = a + (b - a) * points
        x[:, normal] = a[normal] + b[normal] * special.ndtri(np.maximum(points[:, normal], 2.0**-53))
        return x


@dataclass(frozen=True)
class Outcome:
    """One run of one method. Without an error bar the half-width is NaN."""

    value: float
    half_width: float = math.nan
    evals: int = 0
    status: str = ""
    error: str = ""
    seconds: float = 0


def axes_of(described: list[dict[str, Any]]) -> tuple[tuple[bool, float, float], ...]:
    return tuple((a["Normal"], float(a["A"]), float(a["B"])) for a in described)


class Server:
    """A Go program that answers a line of JSON with a line."""

    def __init__(self, program: Path, **env: str) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([program], stdin=pipe, stdout=pipe, text=True, env=os.environ | env)

    def ask(self, **request: object) -> Any:
        assert self.process.stdin and self.process.stdout
        print(json.dumps(request), file=self.process.stdin, flush=True)
        if not (answer := self.process.stdout.readline()):
            raise RuntimeError(f"the Go worker stopped on {request.get('Op')} {request.get('Name', '')}")
        return json.loads(answer)

    def ask_at(self, points: Array, **request: object) -> Array:
        packed = base64.b64encode(points.astype("<f8").tobytes()).decode()
        return np.frombuffer(base64.b64decode(self.ask(Points=packed, **request)), "<f8")


class Worker(Server):
    def __init__(self, program: Path, **env: str) -> None:
        super().__init__(program, **env)
        self.problems = [
            Problem(p["Name"], p["Set"], p["Hard"], p["Truth"], p["Accuracy"], p["Mass"], axes_of(p["Axes"]))
            for p in self.ask(Op="list", Draws=GENZ_DRAWS)
        ]

    def evaluate(self, p: Problem, points: Array) -> Array:
        return self.ask_at(points, Op="evaluate", Name=p.name)

    def integrate(
        self, p: Problem, evals: int, seed: int, *, delay: float = 0, axes: int = 0, **more: float
    ) -> Outcome:
        settings = {"Evals": evals, "Seed": seed, **more}
        o = self.ask(Op="integrate", Name=p.name, Settings=settings, Delay=round(delay * 1e9), Axes=axes)
        return Outcome(float(o["Value"]), float(o["HalfWidth"]), o["Evals"], o["Status"], o["Error"], o["Seconds"])


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def store(path: Path, content: object) -> None:
    """Write to the cache in one step, so that an interrupted run leaves no half of a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{threading.get_native_id()}")
    draft.write_text(json.dumps(content))
    draft.replace(path)


def build(tree: Path, program: Path, package: str = "./bench/cmd/worker") -> Path:
    subprocess.run(["go", "build", "-buildvcs=false", "-trimpath", "-o", program, package], cwd=tree, check=True)
    return program


@cache
def scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="dppmc-bench-")


@cache
def current_program() -> Path:
    return build(ROOT, Path(scratch().name) / "current")


@cache
def released_program() -> Path | None:
    """Build today's worker against the released library, or return None without the history that holds it."""
    if shutil.which("git") is None:
        return None
    archive = subprocess.run(["git", "archive", RELEASE, "dppmc", "go.mod", "go.sum"], cwd=ROOT, capture_output=True)
    if archive.returncode != 0:
        return None
    tree = Path(scratch().name) / RELEASE
    tree.mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tree, check=True)
    for source in SOURCES:
        shutil.copytree(ROOT / source, tree / source)
    return build(tree, Path(scratch().name) / "released")


_workers: dict[tuple[Path, int], Worker] = {}


def worker(program: Path) -> Worker:
    """Return this thread's worker, which keeps to one core. It ends when this process does."""
    key = program, threading.get_ident()
    if key not in _workers:
        _workers[key] = Worker(program, GOMAXPROCS="1")
    return _workers[key]
