"""Measure what each of Integrate's mechanisms buys, by building without it. Prints a Markdown table.

Run `python3 bench/ablation.py [name ...]` from the repository's root. It needs only Go, and changes no file.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

METHOD = Path(__file__).resolve().parent.parent / "dppmc/internal/method"
RUNS = "4"
LEAST_FOR_POSTERIORS = 1024


class Switch(NamedTuple):
    """An edit of the source that turns one mechanism off, and the budget at which to look."""

    file: str
    old: str
    new: str
    evals: int = 1024


def always(file: str, header: str, result: str, evals: int = 1024) -> Switch:
    """Make a function return at once."""
    return Switch(file, header + " {\n", f"{header} {{\nif true {{\nreturn {result}\n}}\n", evals)


def no_doubt(name: str, evals: int = 1024) -> Switch:
    return always("verdict/doubts.go", f"func {name}(c *Case) doubt", "doubt{}", evals)


SWITCHES = {
    "surrogate": always("plan/decide.go", "func (r record) gridLimit() int", "0"),
    "DPP rule": always("plan/decide.go", "func (r record) suitsDPP(count int) bool", "count < remainder.MinLattice"),
    "end probes": always("plan/probe.go", "func (r *run) endsToProbe() (ends [][]end)", "nil"),
    "search": always("plan/decide.go", "func (r record) shouldSearch(count int) bool", "false"),
    "rotation": always(
        "plan/rotation.go", "func (r *run) rotation(s *space) (reflection []float64, lead int)", "nil, 0"
    ),
    "axis shares": Switch("plan/layout.go", "if s.grid.Len() == 0 {", "if true {"),
    "wide tails": Switch("plan/layout.go", "tailGain, tailDecay = 0.8,", "tailGain, tailDecay = 0,"),
    "mirrored lattice": Switch("plan/layout.go", "mirrorAxes, nodesPerAxis = 5, 6", "mirrorAxes, nodesPerAxis = 99, 0"),
    "tempering": Switch("proposal/learn.go", "temperingShare = 0.15", "temperingShare = 0"),
    "ascent": Switch("proposal/modes.go", "varies = varies && ascend", "varies = false && ascend"),
    "restarts": Switch("proposal/valleys.go", "waysRatio, budgetPerWay = 3, 8,", "waysRatio, budgetPerWay = 3, 1e9,"),
    "ridge check": Switch("proposal/bend.go", "if dim == 1 ||", "if true ||", 256),
    "centring": Switch("proposal/learn.go", "skewedRisk = 0.1", "skewedRisk = 1e300"),
    "refitting": Switch("proposal/learn.go", "if done = l.left() < batch/2; !done", "if done = true; !done", 4096),
    "whole part": Switch("proposal/fit.go", "if len(m) > 1 && len(f.draws) > 0", "if false"),
    "shrinkage": Switch("proposal/fit.go", "f.moved(c.origin, weights, 1)", "f.moved(c.origin, weights, 0)"),
    "doubt: few nodes": no_doubt("fewNodes", 64),
    "doubt: heavy tail": no_doubt("heavyTail"),
    "doubt: step": no_doubt("step"),
    "doubt: edge": no_doubt("edge"),
    "doubt: unexplained": no_doubt("unexplained", 256),
}


class Score(NamedTuple):
    """Each problem's typical error, the counts over all runs, and those of the posteriors."""

    errors: dict[str, float]
    without_interval: int
    missed: int
    solved: int
    far_misses: int


def go_run(overlay: list[str], command: str, *flags: str) -> list[str]:
    arguments = ["go", "run", *overlay, "./bench/cmd/" + command, *flags]
    return subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()


def score(overlay: list[str], evals: int) -> Score:
    rows = [line.split("\t") for line in go_run(overlay, "score", "-evals", str(evals), "-runs", RUNS)[1:]]
    table = go_run(overlay, "posteriors", "-seeds", RUNS, "-budgets", str(max(evals, LEAST_FOR_POSTERIORS)))
    totals = [line.split("|") for line in table if line.startswith("| **")]
    return Score(
        {row[0].split("/")[1]: float(row[1]) for row in rows if not math.isnan(float(row[1]))},
        sum(int(row[3]) for row in rows),
        sum(int(row[4]) for row in rows),
        round(sum(int(cells[4].strip(" %")) for cells in totals) / len(totals)),
        sum(int(cells[8]) for cells in totals),
    )


def score_without(switch: Switch) -> Score:
    source = (METHOD / switch.file).read_text()
    with tempfile.TemporaryDirectory() as folder:
        edited, overlay = Path(folder, "edited.go"), Path(folder, "overlay.json")
        edited.write_text(source.replace(switch.old, switch.new))
        overlay.write_text(json.dumps({"Replace": {str(METHOD / switch.file): str(edited)}}))
        return score(["-overlay", str(overlay)], switch.evals)


def row(name: str, evals: int, on: Score, off: Score) -> str:
    ratios = {problem: off.errors[problem] / error for problem, error in on.errors.items()}
    worst = max(ratios, key=lambda problem: ratios[problem])
    overall = math.exp(sum(map(math.log, ratios.values())) / len(ratios))
    changes = " | ".join(f"{after - before:+d}" for before, after in zip(on[1:], off[1:], strict=True))
    return f"| {name} | {evals} | {overall:.2f} | {worst}, {ratios[worst]:.2g} | {changes} |"


def main(names: list[str]) -> None:
    for name in names:
        if name not in SWITCHES:
            sys.exit(f"There is no mechanism {name!r}. Choose from: {', '.join(SWITCHES)}.")
        if (METHOD / SWITCHES[name].file).read_text().count(SWITCHES[name].old) != 1:
            sys.exit(f"The switch for {name!r} no longer matches {SWITCHES[name].file}.")
    whole = {evals: score([], evals) for evals in {SWITCHES[name].evals for name in names}}
    print("| Without | Budget | Errors | Worst hit | No interval | Misses | Posteriors solved, % | Their far misses |")
    print("|---|--:|--:|---|--:|--:|--:|--:|")
    for name in names:
        switch = SWITCHES[name]
        print(row(name, switch.evals, whole[switch.evals], score_without(switch)), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(SWITCHES))
