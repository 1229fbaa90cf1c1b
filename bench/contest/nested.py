"""The nested samplers, on the unit cube. Any change to this file empties their cache."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import dynesty
import nautilus
import numpy as np
from scipy import special

from contest.worker import Array

# Takes points of the cube, one a row. Each row of its result has the log-likelihood, and then the quantities.
Evaluate = Callable[[Array], Array]
# The calls so far, the log evidence and the means.
Stage = tuple[int, float, list[float]]

NAUTILUS_EFFECTIVE_SIZES = (1000, 10_000)
# dynesty's own choice is a random walk from ten parameters on. On the eight of lynx and hare its
# uniform sampling takes minutes, and it warns that a walk would do better.
DYNESTY_WALKS_FROM = 8


@dataclass
class Likelihood:
    """Counts the calls itself, so that every sampler is charged alike."""

    evaluate: Evaluate
    dim: int
    calls: int = 0

    def at_rows(self, points: Array) -> Array:
        self.calls += len(points)
        return self.evaluate(points)[:, 0].copy()

    def at(self, point: Array) -> float:
        return float(self.at_rows(point[None])[0])

    def stage(self, log_evidence: float, points: Array, log_weights: Array) -> Stage:
        means = special.softmax(log_weights) @ self.evaluate(points)[:, 1:]
        return self.calls, float(log_evidence), means.tolist()


def run_dynesty(likelihood: Likelihood, live: int, seed: int) -> Iterator[Stage]:
    rng = np.random.default_rng(seed)
    sample = "rwalk" if likelihood.dim >= DYNESTY_WALKS_FROM else "auto"
    sampler = dynesty.NestedSampler(likelihood.at, np.copy, likelihood.dim, nlive=live, sample=sample, rstate=rng)
    sampler.run_nested(print_progress=False, save_bounds=False)
    results = sampler.results
    yield likelihood.stage(results.logz[-1], results.samples, results.logwt)


def run_nautilus(likelihood: Likelihood, live: int, seed: int) -> Iterator[Stage]:
    """One exploration serves for each effective sample size in turn."""
    sampler = nautilus.Sampler(
        np.copy, likelihood.at_rows, n_dim=likelihood.dim, n_live=live, vectorized=True, seed=seed
    )
    for effective_size in NAUTILUS_EFFECTIVE_SIZES:
        sampler.run(n_eff=effective_size, discard_exploration=True)
        points, log_weights, _ = sampler.posterior()
        yield likelihood.stage(sampler.log_z, points, log_weights)


SAMPLERS = {"dynesty": run_dynesty, "nautilus": run_nautilus}
