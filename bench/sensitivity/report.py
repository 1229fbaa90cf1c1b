"""uq.Study's errors and intervals, beside OpenTURNS, SALib and Integrate."""

import json
import math
import os
import subprocess
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np

from contest.runs import OURS, POOL, Options, problems, score, seed_for
from contest.table import header, row, verdict
from contest.worker import ROOT, Problem, scratch
from sensitivity import rivals
from sensitivity.reference import LEVELS, Figure, reference

EVALS = 256
RUNS, RIVAL_RUNS = 16, 6
TIMED_MODEL, TIMED_EVALS, TIMED_RUNS = "wing weight", 1024, 5
# An interval covers if it comes within so many of the reference's own standard errors.
REFERENCE_ERRORS = 3
LEAST_QUANTILE_ERROR = 1e-4  # in standard deviations


@cache
def program() -> Path:
    path = Path(scratch().name) / "uq"
    subprocess.run(["go", "build", "-buildvcs=false", "-o", path, "./bench/cmd/uq"], cwd=ROOT, check=True)
    return path


@cache
def studies(p: Problem, evals: int, runs: int, cores: int = 1) -> list[Any]:
    flags = [f"-model={p.name}", f"-evals={evals}", f"-seed={seed_for(p, 0)}", f"-runs={runs}"]
    lines = subprocess.check_output([program(), *flags], text=True, env=os.environ | {"GOMAXPROCS": str(cores)})
    return [json.loads(line) for line in lines.splitlines()]


def error(runs: Iterable[Sequence[float]], truth: Figure, part: slice = slice(None)) -> float:
    """Return the geometric mean of each run's worst error. None counts as less than the reference's own."""
    return geometric_mean(np.maximum(np.abs(np.array(run) - truth.value), truth.accuracy)[part].max() for run in runs)


def compare(p: Problem, options: Options) -> dict[str, float]:
    """Return our errors, and the others' over ours. OpenTURNS gets its best degree for each figure."""
    runs, rival_runs = options.scaled(RUNS), options.scaled(RIVAL_RUNS)
    truth, top = reference(p), slice(LEVELS.index(0.99), None)
    # The reference is exact at an atom, and one such model would then decide a geometric mean.
    floor = np.maximum(truth["quantiles"].accuracy, LEAST_QUANTILE_ERROR * truth["deviation"].value)
    truth["quantiles"] = Figure(truth["quantiles"].value, floor)
    ours = {name: [[e["Value"] for e in s["Figures"][name]] for s in studies(p, EVALS, runs)] for name in truth}
    fits = [[rivals.openturns(p, EVALS, degree, run) for run in range(rival_runs)] for degree in rivals.degrees(p)]
    total, quantile = error(ours["total"], truth["total"]), error(ours["quantiles"], truth["quantiles"], top)
    mean = error(ours["mean"], truth["mean"]) / abs(truth["mean"].value[0])
    integrate = score(OURS, EVALS, runs, p)
    assert integrate
    return {
        "worst total index": total,
        "OpenTURNS": min(error((r["total"] for r in fit), truth["total"]) for fit in fits) / total,
        "SALib": error((rivals.salib(p, EVALS, run)["total"] for run in range(runs)), truth["total"]) / total,
        "99% quantile": quantile / truth["deviation"].value[0],
        "OpenTURNS's": min(error((r["quantiles"] for r in fit), truth["quantiles"], top) for fit in fits) / quantile,
        "mean": mean,
        "Integrate": integrate.error / mean,
    }


def print_accuracy(models: list[Problem], options: Options) -> None:
    found = {p: compare(p, options) for p in models}
    columns = list(found[models[0]])
    header(f"At {EVALS} evaluations. The quantile's error is in standard deviations.", "model", "d", *columns)
    for p, figures in found.items():
        row(p.name, p.dim, *figures.values())
    means = {name: geometric_mean(figures[name] for figures in found.values()) for name in columns}
    row("geometric mean", "", *means.values())
    row("median", "", *(median(figures[name] for figures in found.values()) for name in columns))
    loss = median(1 / figures["Integrate"] for p, figures in found.items() if not p.hard)
    print(f"\nTotal indices, 1.5 times better than OpenTURNS's: {verdict(means['OpenTURNS'] >= 1.5)}.")
    print("The 99% quantile, as good as its:", verdict(means["OpenTURNS's"] >= 1) + ".")
    print(f"On smooth models the mean's error is {loss:.2g} times Integrate's; at most 3: {verdict(loss <= 3)}.")


def tally(models: Iterable[Problem], name: str, evals: int, runs: int) -> tuple[int, int, int]:
    """Count the intervals that cover, those that are finite, and all."""
    covered, finite, count = 0, 0, 0
    for p in models:
        truth = reference(p)[name]
        for study in studies(p, evals, runs):
            for e, value, accuracy in zip(study["Figures"][name], truth.value, truth.accuracy, strict=True):
                count += 1
                if e["Ends"]:
                    slack = REFERENCE_ERRORS * accuracy + math.ulp(1) * abs(value)
                    finite, covered = finite + 1, covered + (e["Ends"][0] - slack <= value <= e["Ends"][1] + slack)
    return covered, finite, count


def print_coverage(models: list[Problem], evals: int, runs: int) -> None:
    columns = ("smooth", "rough", "worst model", "no interval")
    header(f"Finite 95% intervals that cover, in percent, at {evals} evaluations.", "figure", *columns)
    for name in reference(models[0]):
        groups = [[p for p in models if p.hard == hard] for hard in (False, True)]
        tallies = [tally(group, name, evals, runs) for group in groups + [[p] for p in models]]
        shares = [100 * covered / max(finite, 1) for covered, finite, _ in tallies]
        _, finite, count = tally(models, name, evals, runs)
        row(name, *shares[:2], min(shares[2:]), 100 * (1 - finite / count))


def print_time() -> None:
    (p,) = (p for p in problems("field") if p.name == TIMED_MODEL)
    cores = os.cpu_count() or 1
    study, quantiles = np.median([s["Seconds"] for s in studies(p, TIMED_EVALS, TIMED_RUNS, cores)], axis=0)
    print(f"\nOn {cores} cores, {TIMED_EVALS} evaluations in {p.dim} dimensions take {study:.2f} s,", end=" ")
    print(f"and the quantiles {quantiles:.2f} s more.")


def uq(options: Options) -> None:
    print("\n## Studies of one batch", flush=True)
    print_time()
    models, runs = problems(*options.sets), options.scaled(RUNS)
    list(POOL.map(lambda p: studies(p, EVALS, runs), models))
    for name in options.sets:
        print(f"\n### The {name} models")
        print_accuracy(problems(name), options)
    print_coverage(models, EVALS, runs)
