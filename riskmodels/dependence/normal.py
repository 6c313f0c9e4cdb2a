"""The normal copula: correlation with no tail dependence."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskmodels.conventions import OK, FloatArray
from riskmodels.dependence.base import Estimate, TailDependence
from riskmodels.dependence.curvature import naive_errors
from riskmodels.dependence.elliptical import MAX_RHO, EllipticalCopula
from riskmodels.dependence.ranks import UniformPair
from riskmodels.statuses import RHO_AT_BOUND


@dataclass(frozen=True)
class NormalCopula(EllipticalCopula):
    """The dependence of two normal variables with correlation `rho`."""

    @property
    def tail_dependence(self) -> TailDependence:
        return TailDependence()

    def _log_density(self, u: FloatArray, v: FloatArray) -> FloatArray:
        return _log_density_of_scores(special.ndtri(u), special.ndtri(v), self.rho)

    def _quantile(self, u: FloatArray) -> FloatArray:
        return special.ndtri(u)

    def _beyond(self, squared_radius: FloatArray) -> FloatArray:
        return np.exp(-squared_radius / 2)

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        u, v = special.ndtr(self._correlated_normals(size, rng))
        return u, v


def fit_normal(pair: UniformPair) -> Estimate:
    x, y = pair.scores(special.ndtri)
    product, squares = np.mean(x * y), np.mean(x**2 + y**2)
    # The likelihood is flat where this cubic in rho is zero.
    roots = np.roots([1.0, -product, squares - 1, -product])
    candidates = np.clip(roots.real, -MAX_RHO, MAX_RHO).tolist()

    def log_likelihood(rho: float) -> float:
        return float(_log_density_of_scores(x, y, rho).sum())

    maximum, rho = max((log_likelihood(rho), rho) for rho in candidates)
    if abs(rho) == MAX_RHO:
        return Estimate(NormalCopula(rho), maximum, RHO_AT_BOUND)
    errors = naive_errors(log_likelihood, [rho], [1e-3 * (1 - abs(rho))])
    return Estimate(NormalCopula(rho), maximum, OK, errors)


def _log_density_of_scores(x: FloatArray, y: FloatArray, rho: float) -> FloatArray:
    unexplained = 1 - rho**2
    return (y**2 - (y - rho * x) ** 2 / unexplained - math.log(unexplained)) / 2
