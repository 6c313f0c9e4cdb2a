"""The Student t copula: correlation, with tail dependence in all four corners."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import special

from riskmodels._kernels import njit
from riskmodels.conventions import OK, FloatArray
from riskmodels.dependence.base import Estimate, TailDependence
from riskmodels.dependence.curvature import naive_errors
from riskmodels.dependence.elliptical import MAX_RHO, EllipticalCopula
from riskmodels.dependence.ranks import UniformPair
from riskmodels.dependence.search import maximise_scalar
from riskmodels.dependence.student_scores import MAX_NU, MIN_NU, student_scores
from riskmodels.statuses import AT_CAP, NU_AT_FLOOR, RHO_AT_BOUND


@dataclass(frozen=True)
class StudentCopula(EllipticalCopula):
    """The dependence of a bivariate t with correlation `rho` and `nu` degrees of freedom."""

    nu: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.nu < math.inf:
            raise ValueError(f"nu is positive and finite; got {self.nu}")

    @property
    def tail_dependence(self) -> TailDependence:
        together, opposed = tail_coefficient(np.array([self.rho, -self.rho]), self.nu).tolist()
        return TailDependence(together, together, opposed, opposed)

    def _log_density(self, u: FloatArray, v: FloatArray) -> FloatArray:
        scores = special.stdtrit(self.nu, np.broadcast_arrays(u, v))
        return _DensityByRho(scores, self.nu).log_density(self.rho)

    def _quantile(self, u: FloatArray) -> FloatArray:
        return special.stdtrit(self.nu, u)

    def _beyond(self, squared_radius: FloatArray) -> FloatArray:
        return (1 + squared_radius / self.nu) ** (-self.nu / 2)

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        normals = self._correlated_normals(size, rng)
        u, v = special.stdtr(self.nu, normals * np.sqrt(self.nu / rng.chisquare(self.nu, size)))
        return u, v


def fit_student(pair: UniformPair) -> Estimate:
    """Profile likelihood, since the quantiles change with nu and not with rho."""

    at_nu = cache(lambda nu: _DensityByRho(student_scores(pair, nu), nu))

    def log_likelihood(rho: float, nu: float) -> float:
        return float(at_nu(nu).log_density(rho).sum())

    @cache
    def best_rho(inverse_nu: float) -> tuple[float, float]:
        rho = at_nu(1 / inverse_nu).best_rho()
        return rho, log_likelihood(rho, 1 / inverse_nu)

    # The likelihood is close to a parabola in 1 / nu, and far from one in nu.
    inverse_nu, maximum = maximise_scalar(
        lambda inverse: best_rho(inverse)[1], 1 / MAX_NU, 1 / MIN_NU
    )
    rho, nu = best_rho(inverse_nu)[0], 1 / inverse_nu
    if abs(rho) == MAX_RHO:
        return Estimate(StudentCopula(rho, nu), maximum, RHO_AT_BOUND)
    if bound := {1 / MAX_NU: AT_CAP.format("nu"), 1 / MIN_NU: NU_AT_FLOOR}.get(inverse_nu):
        return Estimate(StudentCopula(rho, nu), maximum, bound)
    errors = naive_errors(log_likelihood, [rho, nu], [1e-3 * (1 - abs(rho)), 3e-3 * nu])
    return Estimate(StudentCopula(rho, nu), maximum, OK, errors)


def margin_terms(x: FloatArray, y: FloatArray, nu: float) -> FloatArray:
    """The part of the log density at these t scores that is free of rho."""
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma((nu + 1) / 2)
    return constant + (nu + 1) / 2 * (np.log1p(x**2 / nu) + np.log1p(y**2 / nu))


class _DensityByRho:
    """The density at two rows of t scores, with every term that is free of rho worked out once."""

    def __init__(self, scores: FloatArray, nu: float) -> None:
        x, y = scores
        self._power, self._margins = nu / 2 + 1, margin_terms(x, y, nu)
        self._along, self._across = (x + y) ** 2 / (2 * nu), (x - y) ** 2 / (2 * nu)

    def log_density(self, rho: float) -> FloatArray:
        distance = self._along / (1 + rho) + self._across / (1 - rho)
        return self._margins - math.log1p(-(rho**2)) / 2 - self._power * np.log1p(distance)

    def best_rho(self) -> float:
        from scipy.optimize import brentq

        slope = partial(_slope, self._along, self._across, self._power)
        bound = math.copysign(MAX_RHO, slope(0.0))
        return bound if slope(bound) * bound >= 0 else brentq(slope, 0.0, bound, xtol=1e-9)


@njit(cache=True, error_model="numpy")
def _slope(along: FloatArray, across: FloatArray, power: float, rho: float) -> float:
    """Of the likelihood, times 1 - rho^2, which keeps it bounded."""
    n = len(along)
    first, second, weights = np.empty(n), np.empty(n), np.empty(n)
    for t in range(n):
        first[t], second[t] = along[t] / (1 + rho), across[t] / (1 - rho)
        weights[t] = 1 / (1 + first[t] + second[t])
    pull = (1 - rho) * (first @ weights) - (1 + rho) * (second @ weights)
    return n * rho + power * float(pull)


def tail_coefficient(rho: FloatArray, nu: float) -> FloatArray:
    """Tail dependence where both fall or both rise. Negate rho for the other two corners."""
    return 2 * special.stdtr(nu + 1, -np.sqrt((nu + 1) * (1 - rho) / (1 + rho)))
