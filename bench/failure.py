"""Put OpenTURNS's subset sampling and FORM beside uq.Failure, and print Markdown tables.

`make bench-failure` runs this. Its arguments go to bench/cmd/failure, which serves the margins.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import openturns as ot

ROOT = Path(__file__).resolve().parent.parent
EVALS = 1024
RUNS = 10
# Each level of subset sampling passes this share of its runs on to the next.
LEVEL = 0.1
# FORM starts here on every axis, since several margins have no slope at the origin.
START = 0.1
STEP = 1e-4


class Margin:
    """One problem's margin, as a function of the inputs' normal scores, which counts its calls."""

    def __init__(self, server: "subprocess.Popen[str]", problem: dict[str, Any]) -> None:
        self.server, self.name, self.dim, self.calls = server, problem["Name"], problem["Dim"], 0

    def at(self, scores: Any) -> list[list[float]]:
        assert self.server.stdin and self.server.stdout
        rows = np.nan_to_num(np.array(scores)).clip(-40, 40).tolist()
        self.calls += len(rows)
        print(json.dumps({"Name": self.name, "Scores": rows}), file=self.server.stdin, flush=True)
        return [[value] for value in json.loads(self.server.stdout.readline())]

    def event(self) -> Any:
        function = ot.PythonFunction(self.dim, 1, func_sample=self.at)
        function.setGradient(ot.NonCenteredFiniteDifferenceGradient(STEP, function.getEvaluation()))
        output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(self.dim)))
        return ot.ThresholdEvent(output, ot.Less(), 0.0)


def subset_sampling(margin: Margin, truth: float, seed: int) -> float:
    """It is told the true number of levels, so that it can spend about the whole budget."""
    ot.RandomGenerator.SetSeed(seed)
    levels = int(np.ceil(np.log(truth) / np.log(LEVEL)))
    algorithm = ot.SubsetSampling(margin.event())
    algorithm.setConditionalProbability(LEVEL)
    algorithm.setBlockSize(10)
    algorithm.setMaximumOuterSampling(round(EVALS / levels / 10))
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()
    return float(algorithm.getResult().getProbabilityEstimate())


def form(margin: Margin) -> float:
    """Take the first of two optimisers that converges."""
    for solver in (ot.AbdoRackwitz(), ot.Cobyla()):
        solver.setStartingPoint([START] * margin.dim)
        solver.setMaximumCallsNumber(EVALS)
        algorithm = ot.FORM(solver, margin.event())
        try:
            algorithm.run()
        except (RuntimeError, TypeError):
            continue
        return float(algorithm.getResult().getEventProbability())
    return float("inf")


def main() -> None:
    command = ["go", "run", "./bench/cmd/failure", "-sets=standard,relatives,held-out", *sys.argv[1:]]
    subprocess.run(command, cwd=ROOT, check=True)
    ot.Log.Show(ot.Log.NONE)
    print(f"\nOpenTURNS {ot.__version__}, with the median of {RUNS} runs of subset sampling:\n")
    print("| Problem | Subset sampling | Calls | FORM | Calls |\n|---|---|---|---|---|")
    errors: dict[str, list[tuple[float, float]]] = {}
    with subprocess.Popen(
        [*command, "-serve"], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:
        assert server.stdout
        for problem in json.loads(server.stdout.readline()):
            sampled, searched, truth = Margin(server, problem), Margin(server, problem), problem["Truth"]
            subset = float(np.median([abs(subset_sampling(sampled, truth, seed) / truth - 1) for seed in range(RUNS)]))
            first_order = abs(form(searched) / truth - 1)
            errors.setdefault(problem["Set"], []).append((subset, first_order))
            found = f"{first_order:.0%}" if np.isfinite(first_order) else "no result"
            print(f"| {sampled.name} | {subset:.0%} | {sampled.calls // RUNS} | {found} | {searched.calls} |")
    for name, pairs in errors.items():
        subset, first_order = np.median(pairs, axis=0)
        print(f"| **{name}**: the median | {subset:.0%} | | {first_order:.0%} | |")


if __name__ == "__main__":
    main()
