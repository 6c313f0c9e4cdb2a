"""The Student t copula: correlation, with tail dependence in all four corners."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Final

import numpy as np
from scipy import special

from riskmodels.conventions import OK, FloatArray
from riskmodels.dependence.base import Estimate, TailDependence
from riskmodels.dependence.elliptical import MAX_RHO, RHO_AT_BOUND, EllipticalCopula
from riskmodels.dependence.ranks import RankedPair
from riskmodels.dependence.search import maximise

MIN_NU: Final = 2.1
MAX_NU: Final = 100.0


@dataclass(frozen=True)
class StudentCopula(EllipticalCopula):
    """The dependence of a bivariate t with correlation `rho` and `nu` degrees of freedom."""

    nu: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.nu < math.inf:
            raise ValueError(f"nu is positive and finite; got {self.nu}")

    @property
    def parameters(self) -> dict[str, float]:
        return {"rho": self.rho, "nu": self.nu}

    @property
    def tail_dependence(self) -> TailDependence:
        together, opposed = _corner(self.rho, self.nu), _corner(-self.rho, self.nu)
        return TailDependence(together, together, opposed, opposed)

    def _log_density(self, u: FloatArray, v: FloatArray) -> FloatArray:
        x, y = special.stdtrit(self.nu, u), special.stdtrit(self.nu, v)
        return _log_density_by_rho(x, y, self.nu)(self.rho)

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        normals = self._correlated_normals(size, rng)
        u, v = special.stdtr(self.nu, normals * np.sqrt(self.nu / rng.chisquare(self.nu, size)))
        return u, v


def fit_student(pair: RankedPair) -> Estimate:
    """Profile likelihood, since the costly quantiles change with nu and not with rho."""

    @cache
    def best_rho(inverse_nu: float) -> tuple[float, float]:
        nu = 1 / inverse_nu
        x, y = pair.scores(partial(special.stdtrit, nu))
        log_density = _log_density_by_rho(x, y, nu)
        return maximise(lambda rho: float(log_density(rho).sum()), -MAX_RHO, MAX_RHO)

    # The likelihood is close to a parabola in 1 / nu, and far from one in nu.
    inverse_nu, height = maximise(lambda inverse: best_rho(inverse)[1], 1 / MAX_NU, 1 / MIN_NU)
    rho, _ = best_rho(inverse_nu)
    if abs(rho) == MAX_RHO:
        status = RHO_AT_BOUND
    else:
        status = {1 / MAX_NU: "nu at its cap", 1 / MIN_NU: "nu at its floor"}.get(inverse_nu, OK)
    return Estimate(StudentCopula(rho, 1 / inverse_nu), height, status)


def _log_density_by_rho(x: FloatArray, y: FloatArray, nu: float) -> Callable[[float], FloatArray]:
    """The log density at these t scores, with every term that is free of rho worked out once."""
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma((nu + 1) / 2)
    margins = constant + (nu + 1) / 2 * (np.log1p(x**2 / nu) + np.log1p(y**2 / nu))
    along, across = (x + y) ** 2 / (2 * nu), (x - y) ** 2 / (2 * nu)

    def log_density(rho: float) -> FloatArray:
        distance = along / (1 + rho) + across / (1 - rho)
        return margins - math.log1p(-(rho**2)) / 2 - (nu / 2 + 1) * np.log1p(distance)

    return log_density


def _corner(rho: float, nu: float) -> float:
    return 2 * float(special.stdtr(nu + 1, -math.sqrt((nu + 1) * (1 - rho) / (1 + rho))))
