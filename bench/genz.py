"""Compare dppmc.Integrate with SciPy on freshly drawn Genz integrands.

Run it with `make bench-integrate`. docs/integrate.md explains the tables.
"""

import argparse
import json
import math
import secrets
import statistics
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy import integrate, stats

Array: TypeAlias = NDArray[np.float64]
Integrand = Callable[[Array], Array]  # takes one point a row

ROOT = Path(__file__).resolve().parent.parent
EVALS = 1024
SMOOTH_TARGETS = {2: 10_000, 4: 10, 8: 1.5}
ROUGH_TARGET = 1 / 3
# No error counts as less than half a unit in the last place.
LEAST_ERROR = 2.0**-53

FAMILIES: dict[str, Callable[[Array, Array, Array], Array]] = {
    "oscillatory": lambda c, w, x: np.cos(2 * np.pi * w[0] + x @ c),
    "product peak": lambda c, w, x: np.prod(1 / (c**-2 + (x - w) ** 2), axis=1),
    "corner peak": lambda c, _, x: (1 + x @ c) ** -(len(c) + 1),
    "Gaussian": lambda c, w, x: np.exp(-((x - w) ** 2) @ c**2),
    "continuous": lambda c, w, x: np.exp(-np.abs(x - w) @ c),
    "discontinuous": lambda c, w, x: np.exp(x @ c) * np.all(x[:, :2] <= w[:2], axis=1),
}


def qmc_quad(f: Integrand, d: int, rng: np.random.Generator) -> float:
    """Average eight scrambled Sobol' sets, which gives an error bar."""
    result = integrate.qmc_quad(
        lambda x: f(x.reshape(d, -1).T),
        np.zeros(d),
        np.ones(d),
        n_estimates=8,
        n_points=EVALS // 8,
        qrng=stats.qmc.Sobol(d, rng=rng),
    )
    return float(result.integral)


def one_sobol_set(f: Integrand, d: int, rng: np.random.Generator) -> float:
    return float(np.mean(f(stats.qmc.Sobol(d, rng=rng).random(EVALS))))


@cache
def gauss_grid(d: int) -> tuple[Array, Array]:
    """Return the largest Gauss-Legendre grid in budget whose orders differ by at most 1."""
    orders = [1] * d
    while math.prod(orders) // min(orders) * (min(orders) + 1) <= EVALS:
        orders[orders.index(min(orders))] += 1
    nodes, weights = zip(*map(np.polynomial.legendre.leggauss, orders), strict=True)
    points = np.stack(np.meshgrid(*nodes), axis=-1).reshape(-1, d)
    return (points + 1) / 2, np.prod(np.meshgrid(*weights), axis=0).ravel() / 2**d


def tensor_gauss(f: Integrand, d: int, _: np.random.Generator) -> float:
    nodes, weights = gauss_grid(d)
    return math.fsum(weights * f(nodes))


def cubature(f: Integrand, d: int, rule: str, points: int) -> float | None:
    """Subdivide while the budget lasts, charging `points` for each region.

    SciPy evaluates those points again for its error estimate, free of charge here.
    """
    if points > EVALS:
        return None
    splits = (EVALS // points - 1) // 2**d
    result = integrate.cubature(
        f,
        np.zeros(d),
        np.ones(d),
        rule=rule,
        rtol=0,
        atol=0 if splits else np.inf,
        max_subdivisions=max(splits, 1),
    )
    if result.subdivisions > splits:
        raise RuntimeError(f"cubature split {result.subdivisions} regions, not {splits}")
    return float(result.estimate)


RIVALS: dict[str, Callable[[Integrand, int, np.random.Generator], float | None]] = {
    "qmc_quad 8x128": qmc_quad,
    "Sobol' 1x1024": one_sobol_set,
    "tensor Gauss": tensor_gauss,
    "cubature Genz-Malik": lambda f, d, _: cubature(f, d, "genz-malik", 2**d + 2 * d * (d + 1) + 1),
    "cubature GK21": lambda f, d, _: cubature(f, d, "gk21", 21**d),
}


@dataclass(frozen=True)
class Trial:
    """One integrand. Errors and the half-width are relative to its integral."""

    family: str
    smooth: bool
    error: float
    half_width: float
    covered: bool
    seconds: float
    rival_errors: dict[str, float]


def contest(ours: dict[str, Any], rng: np.random.Generator) -> Trial:
    """Set the rivals the integrand of one line from the Go command."""
    c, w, exact = np.array(ours["C"]), np.array(ours["W"]), ours["Exact"]

    def f(x: Array) -> Array:
        return FAMILIES[ours["Name"]](c, w, x)

    def error(value: float) -> float:
        return max(abs(float((value - exact) / exact)), LEAST_ERROR)

    if not math.isclose(f(np.array([ours["Probe"]]))[0], ours["AtProbe"], abs_tol=1e-13):
        raise RuntimeError(f"Go and Python disagree on the {ours['Name']} integrand")
    values = {name: rival(f, len(c), rng) for name, rival in RIVALS.items()}
    return Trial(
        family=ours["Name"],
        smooth=ours["Smooth"],
        error=error(ours["Value"]),
        half_width=(ours["High"] - ours["Low"]) / 2 / abs(exact),
        covered=ours["Low"] <= exact <= ours["High"],
        seconds=ours["Seconds"],
        rival_errors={name: error(value) for name, value in values.items() if value is not None},
    )


def run(d: int, draws: int, seed: int) -> list[Trial]:
    flags = [f"-d={d}", f"-draws={draws}", f"-evals={EVALS}", f"-seed={seed}"]
    output = subprocess.check_output(["go", "run", "./dppmc/internal/cmd/genz", *flags], cwd=ROOT)
    rng = np.random.default_rng([seed, d])
    return [contest(json.loads(line), rng) for line in output.splitlines()]


def advantage(trials: Sequence[Trial], rival: str) -> float:
    """Return the geometric mean of the rival's error over ours."""
    return statistics.geometric_mean(t.rival_errors[rival] / t.error for t in trials)


def coverage(trials: Sequence[Trial]) -> float:
    return statistics.fmean(t.covered for t in trials)


def width(trials: Sequence[Trial]) -> float:
    return statistics.median(t.half_width / t.error for t in trials)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def groups(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    return {name: [t for t in trials if t.family == name] for name in FAMILIES} | {
        "**smooth**": [t for t in trials if t.smooth],
        "**rough**": [t for t in trials if not t.smooth],
    }


def print_comparison(d: int, trials: Sequence[Trial]) -> None:
    for name, group in groups(trials).items():
        print_row(
            d,
            name,
            f"{statistics.geometric_mean(t.error for t in group):.1e}",
            *(f"{advantage(group, r):.3g}" if r in group[0].rival_errors else "-" for r in RIVALS),
            f"{coverage(group):.1%}",
            f"{width(group):.1f}",
        )


def print_targets(d: int, trials: Sequence[Trial]) -> None:
    smooth, rough = (advantage(groups(trials)[name], "qmc_quad 8x128") for name in ("**smooth**", "**rough**"))
    seconds = statistics.median(t.seconds for t in trials)
    slowest = max(t.seconds for t in trials)
    for name, measured, target, met in [
        ("smooth", f"{smooth:.3g}", f"≥ {SMOOTH_TARGETS[d]}", smooth >= SMOOTH_TARGETS[d]),
        ("rough", f"{rough:.3g}", "≥ 1/3", rough >= ROUGH_TARGET),
        ("coverage", f"{coverage(trials):.1%}", "≥ 92%", coverage(trials) >= 0.92),
        ("half-width / error", f"{width(trials):.1f}", "≤ 10", width(trials) <= 10),
        ("median time a call", f"{seconds:.3f} s", "< 0.2 s", seconds < 0.2),
        ("longest time a call", f"{slowest:.3f} s", "< 0.2 s", slowest < 0.2),
    ]:
        print_row(d, name, measured, target, "met" if met else "MISSED")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100, help="integrands a family and dimension")
    parser.add_argument("--seed", type=int, default=secrets.randbits(32), help="default: a new one")
    args = parser.parse_args()
    if args.draws < 1 or args.seed < 0:
        parser.error("--draws must be positive, and --seed not negative")

    print(f"Seed {args.seed}, {args.draws} draws, {EVALS} evaluations, SciPy {scipy.__version__}.")
    print("Under each rival is the geometric mean of its error over ours: above 1, we win.")
    print_header("d", "family", "our error", *RIVALS, "coverage", "half-width / error")
    results = {}
    for d in SMOOTH_TARGETS:
        results[d] = run(d, args.draws, args.seed)
        print_comparison(d, results[d])
    print_header("d", "target", "measured", "goal", "verdict")
    for d, trials in results.items():
        print_targets(d, trials)


if __name__ == "__main__":
    main()
