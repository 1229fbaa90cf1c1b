"""Run a method on a problem. What does not depend on this tree's library is cached, keyed by its inputs."""

import json
import math
import os
import statistics
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import scipy

from contest import rivals
from contest.worker import CACHE, RELEASE, Outcome, Problem, current_program, digest, released_program, store, worker

OURS = "Integrate"
RIVALS = rivals.RANDOM | rivals.GRIDS | rivals.CUBATURES
RIVALS_VERSION = digest(Path(rivals.__file__).read_text("utf-8"), scipy.__version__, np.__version__)
POOL = ThreadPoolExecutor(os.cpu_count())


@dataclass(frozen=True)
class Options:
    budgets: tuple[int, ...]
    sets: tuple[str, ...]
    effort: float
    seed: int
    plot: Path
    posteriordb: Path | None

    def scaled(self, runs: int) -> int:
        return math.ceil(runs * self.effort)


@dataclass(frozen=True)
class Score:
    """A method's runs on one problem. All figures are relative to the integral."""

    # The geometric mean, in which no error counts as less than the reference's own, nor as more than 1000.
    error: float
    # The median, or NaN without error bars.
    half_width: float
    runs: int
    finite: int
    covered: int
    failed: int


def problems(*sets: str) -> list[Problem]:
    return [p for p in worker(current_program()).problems if p.set in sets]


def seed_for(p: Problem, run: int) -> int:
    """Give each problem nodes of its own, so that their errors are independent."""
    return zlib.crc32(p.name.encode()) + run


@cache
def fingerprint(p: Problem) -> str:
    probes = p.from_cube(np.random.default_rng(0).random((16, p.dim)))
    return digest(p.name, p.axes, worker(current_program()).evaluate(p, probes).tolist())


def compute(method: str, p: Problem, evals: int, run: int) -> Outcome | None:
    if method in RIVALS:
        return RIVALS[method](partial(worker(current_program()).evaluate, p), p, evals, seed_for(p, run))
    program = current_program() if method == OURS else released_program()
    return worker(program).integrate(p, evals, seed_for(p, run)) if program else None


def outcomes(method: str, p: Problem, evals: int, runs: int) -> list[Outcome]:
    """Return the first so many runs, or none if the method cannot be run."""
    if method in rivals.GRIDS | rivals.CUBATURES:
        runs = 1
    path = CACHE / f"{digest(method, RIVALS_VERSION if method in RIVALS else '', fingerprint(p), evals)}.json"
    done = [Outcome(*fields) for fields in json.loads(path.read_text())] if path.exists() else []
    cached = len(done)
    while len(done) < runs and (outcome := compute(method, p, evals, len(done))):
        done.append(outcome)
    if method != OURS and len(done) > cached:
        store(path, list(map(astuple, done)))
    return done[:runs]


def score(method: str, evals: int, runs: int, p: Problem) -> Score | None:
    if not (done := outcomes(method, p, evals, runs)):
        return None
    errors = [math.inf if o.error or math.isnan(o.value) else abs(o.value / p.truth - 1) for o in done]
    widths = [math.inf if o.error else o.half_width / abs(p.truth) for o in done]
    return Score(
        error=statistics.geometric_mean(min(max(e, p.accuracy), 1e3) for e in errors),
        half_width=statistics.median(widths),
        runs=len(done),
        finite=sum(map(math.isfinite, widths)),
        covered=sum(e <= w + p.accuracy < math.inf for e, w in zip(errors, widths, strict=True)),
        failed=sum(bool(o.error) for o in done),
    )


Scores = dict[Problem, Score]


def scores(method: str, among: Sequence[Problem], evals: int, runs: int) -> Scores:
    """Score a method on the problems that it can take, on all cores."""
    if method == RELEASE and released_program() is None:
        return {}
    found = POOL.map(partial(score, method, evals, runs), among)
    return {p: s for p, s in zip(among, found, strict=True) if s}
