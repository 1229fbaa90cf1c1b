"""A model's true figures, by millions of SciPy's scrambled Sobol' points. None comes from dppmc."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from contest.worker import Array, Problem, current_program, worker
from sensitivity.cache import cached

LEVELS = (0.01, 0.5, 0.99)
REPLICATES = 4
INDEX_POINTS = 2**15
QUANTILE_POINTS = 2**19
CHUNK = 2**15


@dataclass(frozen=True)
class Figure:
    """The mean of the replicates, and its standard error."""

    value: Array
    accuracy: Array


def values_at(p: Problem, cube: Array) -> Array:
    """Evaluate at the images of points of the unit cube."""
    starts = range(0, len(cube), CHUNK)
    return np.concatenate([worker(current_program()).evaluate(p, p.from_cube(cube[i : i + CHUNK])) for i in starts])


def sobol_points(dim: int, count: int, seed: int) -> Array:
    points: Array = qmc.Sobol(dim, bits=52, rng=np.random.default_rng(seed)).random(count)
    return points


def replicate(p: Problem, seed: int) -> dict[str, Any]:
    values = values_at(p, sobol_points(p.dim, QUANTILE_POINTS, seed))
    a, b = np.hsplit(sobol_points(2 * p.dim, INDEX_POINTS, seed), 2)
    at_a, at_b = values_at(p, a), values_at(p, b)
    changes = np.array([values_at(p, np.where(np.arange(p.dim) == j, b, a)) - at_a for j in range(p.dim)])
    return {
        "deviation": [values.std()],
        "quantiles": np.quantile(values, LEVELS).tolist(),
        "first": (np.mean((at_b - values.mean()) * changes, axis=1) / values.var()).tolist(),
        "total": (np.mean(changes**2, axis=1) / 2 / values.var()).tolist(),
    }


def reference(p: Problem) -> dict[str, Figure]:
    """Return the mean, the deviation, the quantiles at LEVELS, and the first and total indices."""
    key = ("reference", LEVELS, REPLICATES, INDEX_POINTS, QUANTILE_POINTS)
    runs = cached(p, key, lambda: {"runs": [replicate(p, seed) for seed in range(REPLICATES)]})["runs"]
    mean = np.array([p.truth / p.mass])
    figures = {"mean": Figure(mean, p.accuracy * np.abs(mean))}
    for name in runs[0]:
        found = np.array([run[name] for run in runs])
        figures[name] = Figure(found.mean(axis=0), found.std(axis=0, ddof=1) / math.sqrt(REPLICATES))
    return figures
