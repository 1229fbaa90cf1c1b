"""bayes.Infer beside nested sampling and adaptive Gauss–Hermite quadrature, as error against calls."""

import json
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from contest import nested, table
from contest.runs import Options
from contest.worker import CACHE, ROOT, Array, Server, build, digest, scratch, store

MODELS = ("eight_schools", "two_shells", "small_logistic", "mean_and_deviation")
FILED_MODELS = ("lotka_volterra",)
BUDGETS = (256, 1024, 4096, 16384)
RUNS = 9
# The runs of each sampler with so many live points.
NESTED_RUNS = {("dynesty", 250): 3, ("nautilus", 250): 3}
NESTED_PACKAGES = ("dynesty", "nautilus-sampler", "scikit-learn", "scipy", "numpy")


@dataclass(frozen=True)
class Run:
    calls: int
    # None if the run failed, or withheld its error bar.
    log_evidence: float | None
    means: list[float]


@cache
def server(data: Path | None) -> Server:
    program = build(ROOT, Path(scratch().name) / "likelihoods", "./bench/cmd/likelihoods")
    return Server(program, POSTERIORDB=str(data.resolve()) if data else "")


class Model:
    def __init__(self, name: str, data: Path | None) -> None:
        self.server = server(data)
        described = self.server.ask(Op="describe", Name=name)
        reference = described["Reference"]
        self.name, self.dim = name, int(described["Dim"])
        self.log_evidence, self.evidence_error = float(reference["LogEvidence"]), float(reference["EvidenceError"])
        self.means, self.sds, self.mean_errors = (
            np.array([moment[field] for moment in reference["Moments"]]) for field in ("Mean", "SD", "Error")
        )

    def evaluate(self, points: Array) -> Array:
        return self.server.ask_at(points, Op="evaluate", Name=self.name).reshape(len(points), -1)

    def run_in_go(self, operation: str, evals: int, seed: int) -> Run:
        e = self.server.ask(Op=operation, Name=self.name, Evals=evals, Seed=seed)
        log_evidence = None if e["Failed"] or e["Unresolved"] else float(e["LogEvidence"])
        return Run(e["Calls"], log_evidence, list(map(float, e["Means"])))

    def run_nested(self, sampler: str, live: int, seed: int) -> list[Run]:
        """Return each stage of one run, from the cache if the likelihood and the samplers are unchanged."""
        probes = self.evaluate(np.random.default_rng(0).random((16, self.dim))).tolist()
        code = Path(nested.__file__).read_text("utf-8"), *map(version, NESTED_PACKAGES)
        path = CACHE / "nested" / f"{digest(sampler, live, seed, probes, code)}.json"
        if not path.exists():
            with threadpool_limits(1):
                store(path, list(nested.SAMPLERS[sampler](nested.Likelihood(self.evaluate, self.dim), live, seed)))
        return [Run(*stage) for stage in json.loads(path.read_text())]

    def errors(self, run: Run) -> tuple[float, float]:
        """Return the errors of the log evidence and of the worst mean. Neither counts as less than the reference's."""
        if run.log_evidence is None:
            return math.inf, math.inf
        gaps = np.maximum(abs(np.array(run.means) - self.means), self.mean_errors) / self.sds
        return max(abs(run.log_evidence - self.log_evidence), self.evidence_error), float(gaps.max())


def nested_runs(model: Model) -> list[tuple[str, Sequence[Run]]]:
    return [
        (f"{sampler}, {live} live points", stage)
        for (sampler, live), runs in NESTED_RUNS.items()
        for stage in zip(*(model.run_nested(sampler, live, seed) for seed in range(runs)), strict=True)
    ]


def models(options: Options) -> list[Model]:
    return [Model(name, options.posteriordb) for name in MODELS + (FILED_MODELS if options.posteriordb else ())]


def fill_cache(options: Options) -> None:
    for model in models(options):
        nested_runs(model)


def print_row(model: Model, method: str, runs: Sequence[Run]) -> None:
    evidence_error, mean_error = map(statistics.median, zip(*map(model.errors, runs), strict=True))
    answered = sum(run.log_evidence is not None for run in runs)
    calls = statistics.median_low(run.calls for run in runs)
    table.row(method, calls, f"{answered} of {len(runs)}", evidence_error, mean_error)


def evidence(options: Options) -> None:
    print("\n## Evidence and posterior means beside other methods\n")
    print("Calls and errors are medians. A mean's error is the worst quantity's, in posterior standard deviations.")
    seeds = range(options.seed, options.seed + options.scaled(RUNS))
    for model in models(options):
        table.header(f"### {model.name}, d = {model.dim}", "Method", "Calls", "Answered", "Log evidence", "Mean")
        for method, operation in ("Infer", "infer"), ("Gauss–Hermite", "hermite"):
            for evals in BUDGETS:
                print_row(model, f"{method}, budget {evals}", [model.run_in_go(operation, evals, s) for s in seeds])
        for method, runs in nested_runs(model):
            print_row(model, method, runs)
