"""What a fitted copula implies for the measures that the data give without a model."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskmodels.conventions import FloatArray
from riskmodels.dependence.archimedean import ArchimedeanCopula
from riskmodels.dependence.elliptical import EllipticalCopula

ClosedCopula = ArchimedeanCopula | EllipticalCopula
"""The families that have a cdf."""

_NODES = 64


def spearman_rho(copula: ClosedCopula) -> float:
    """Twelve times the integral of the cdf's excess over independence, by Gauss-Legendre."""
    nodes, weights = special.roots_sh_legendre(_NODES)
    u, v = nodes[:, None], nodes[None, :]
    return float(12 * weights @ (copula.cdf(u, v) - u * v) @ weights)


def quantile_dependence(copula: ClosedCopula, tail_probs: ArrayLike) -> FloatArray:
    """The chance of one tail given the other, with a row for each corner of `TailDependence`."""
    q = np.asarray(tail_probs, dtype=float)
    chances = [
        copula.cdf(q, q),
        2 * q - 1 + copula.cdf(1 - q, 1 - q),
        q - copula.cdf(q, 1 - q),
        q - copula.cdf(1 - q, q),
    ]
    return np.maximum(chances, 0) / q
