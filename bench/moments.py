"""Exact moments of linear statistics of a two-dimensional Jacobi ensemble, from SciPy alone."""

import math

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray
from scipy.special import eval_jacobi, roots_jacobi

DEGREES = 12


def standard_scores(samples: NDArray[np.float64], a: float, b: float) -> NDArray[np.float64]:
    """Standardise Σ T_i(x)·T_j(y) over each sample, for Chebyshev degrees i and j from 1 to DEGREES.

    N must be a square. The kernel is then a product of two, and so are the traces in the moments.
    """
    side = math.isqrt(samples.shape[1])
    nodes, weights = roots_jacobi(side + DEGREES + 1, a, b)
    basis = np.sqrt(weights)[:, None] * eval_jacobi(np.arange(side), a, b, nodes[:, None])
    basis /= np.linalg.norm(basis, axis=0)
    kernel, g = basis @ basis.T, chebvander(nodes, DEGREES)[:, 1:]
    first, second, paired = np.diag(kernel) @ g, np.diag(kernel) @ g**2, np.sum(g * (kernel**2 @ g), axis=0)

    values = chebvander(samples, DEGREES)[..., 1:]
    sums = np.einsum("sni,snj->sij", values[:, :, 0], values[:, :, 1])
    variance = np.outer(second, second) - np.outer(paired, paired)
    return np.asarray((sums - np.outer(first, first)) / np.sqrt(variance))
