"""OpenTURNS's least-angle expansion, and SALib's sampling estimate."""

import math
import warnings
from importlib.metadata import version
from typing import Any

import numpy as np
import openturns as ot
from numpy.polynomial import hermite_e, legendre
from SALib.analyze import sobol as analyse
from SALib.sample import sobol as sample
from scipy import special

from contest.runs import seed_for
from contest.worker import Array, Problem
from sensitivity.cache import cached
from sensitivity.reference import LEVELS, sobol_points, values_at

DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16)
# A fit takes seconds, so only the highest degrees that have at most so many terms are tried.
DEGREES_TRIED = 5
MAX_TERMS = 3003
SURROGATE_POINTS = 2**20
CHUNK = 2**14


def degrees(p: Problem) -> list[int]:
    return [degree for degree in DEGREES if math.comb(p.dim + degree, degree) <= MAX_TERMS][-DEGREES_TRIED:]


def standard(p: Problem, cube: Array) -> Array:
    """Map each axis to the standard normal law, or to the uniform one on [-1, 1]."""
    x = 2 * cube - 1
    normal = [axis[0] for axis in p.axes]
    x[:, normal] = special.ndtri(cube[:, normal])
    return x


def expansion_at(p: Problem, indices: Array, coefficients: Array, x: Array) -> Array:
    """Evaluate OpenTURNS's metamodel, some forty times faster than it does itself."""
    tables = []
    for (normal, _, _), column, top in zip(p.axes, x.T, indices.max(axis=0), strict=True):
        k = np.arange(top + 1)
        if normal:
            tables.append((hermite_e.hermevander(column, top) / np.sqrt(special.factorial(k))).T)
        else:
            tables.append((legendre.legvander(column, top) * np.sqrt(2 * k + 1)).T)
    total = np.zeros(len(x))
    for index, coefficient in zip(indices, coefficients, strict=True):
        total += math.prod((tables[j][k] for j, k in enumerate(index) if k), start=coefficient)
    return total


def least_angle(p: Problem, evals: int, degree: int, seed: int) -> dict[str, Any]:
    cube = sobol_points(p.dim, evals, seed)
    x, values = standard(p, cube), values_at(p, cube)
    law = ot.JointDistribution([ot.Normal() if normal else ot.Uniform() for normal, _, _ in p.axes])
    basis = ot.OrthogonalProductPolynomialFactory(
        [ot.HermiteFactory() if normal else ot.LegendreFactory() for normal, _, _ in p.axes]
    )
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    terms = ot.FixedStrategy(basis, math.comb(p.dim + degree, degree))
    scale = values.std()  # Its stopping rules have absolute thresholds.
    algorithm = ot.FunctionalChaosAlgorithm(x, values[:, None] / scale, law, terms, ot.LeastSquaresStrategy(selection))
    algorithm.run()
    result = algorithm.getResult()

    indices = np.array([list(basis.getEnumerateFunction()(i)) for i in result.getIndices()])
    coefficients = np.array(result.getCoefficients())[:, 0]
    np.testing.assert_allclose(
        expansion_at(p, indices, coefficients, x), np.array(result.getMetaModel()(x))[:, 0], rtol=1e-7, atol=1e-7
    )
    chunks = np.split(sobol_points(p.dim, SURROGATE_POINTS, seed + 1), SURROGATE_POINTS // CHUNK)
    cloud = np.concatenate([expansion_at(p, indices, coefficients, standard(p, chunk)) for chunk in chunks])
    sobol = ot.FunctionalChaosSobolIndices(result)
    return {
        "total": [sobol.getSobolTotalIndex(j) if indices.any() else 0 for j in range(p.dim)],
        "quantiles": (scale * np.quantile(cloud, LEVELS)).tolist(),
    }


def openturns(p: Problem, evals: int, degree: int, run: int) -> Any:
    key = ("OpenTURNS", ot.__version__, SURROGATE_POINTS, LEVELS, evals, degree, run)
    return cached(p, key, lambda: least_angle(p, evals, degree, seed_for(p, run)))


def sampling(p: Problem, evals: int, seed: int) -> dict[str, Any]:
    inputs = {"num_vars": p.dim, "names": [f"x{j}" for j in range(p.dim)], "bounds": [[0, 1]] * p.dim}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The budget does not leave a power of two.
        cube = sample.sample(inputs, evals // (p.dim + 2), calc_second_order=False, seed=seed)
        found = analyse.analyze(inputs, values_at(p, cube), calc_second_order=False, seed=seed)
    return {"total": found["ST"].tolist(), "half_width": found["ST_conf"].tolist()}


def salib(p: Problem, evals: int, run: int) -> Any:
    return cached(p, ("SALib", version("SALib"), evals, run), lambda: sampling(p, evals, seed_for(p, run)))
