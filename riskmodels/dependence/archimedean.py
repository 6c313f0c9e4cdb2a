"""What the Clayton and Gumbel copulas share: one parameter, one dependent corner, four rotations.

Rotations are anticlockwise, as in pyvinecopulib. The density turned by 90 degrees is c(1 - u, v),
by 180 is c(1 - u, 1 - v) and by 270 is c(u, 1 - v). So 90 and 270 give negative dependence.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Final

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import OK, FloatArray
from riskmodels.dependence.base import Copula, Estimate, TailDependence, checked_uniforms
from riskmodels.dependence.curvature import naive_errors
from riskmodels.dependence.ranks import UniformPair
from riskmodels.dependence.search import maximise_scalar
from riskmodels.statuses import AT_CAP, AT_INDEPENDENCE

MAX_TAU: Final = 0.99

# Whether each rotation reflects u, and whether it reflects v.
_REFLECTS: Final = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}
# Where a corner goes in successive quarter turns.
_CORNERS: Final = ("lower", "upper_lower", "upper", "lower_upper")


@dataclass(frozen=True)
class ArchimedeanCopula(Copula):
    """A family describes its unrotated form, in terms of a = -ln u and b = -ln v."""

    theta: float
    rotation: int = 0

    _dependent_corner: ClassVar[str]

    def __post_init__(self) -> None:
        independence = self._theta_from_tau(0.0)
        if not independence <= self.theta < math.inf:
            raise ValueError(
                f"theta is finite and at least {independence:g}; got {self.theta}. "
                "For negative dependence use a rotation of 90 or 270"
            )
        if self.rotation not in _REFLECTS:
            raise ValueError(f"rotation is 0, 90, 180 or 270; got {self.rotation}")

    @staticmethod
    @abstractmethod
    def _theta_from_tau(tau: float) -> float: ...

    @staticmethod
    @abstractmethod
    def _log_density_by_theta(a: FloatArray, b: FloatArray) -> Callable[[float], FloatArray]:
        """The log density at these points, with every term free of theta worked out once."""

    @abstractmethod
    def _unrotated_cdf(self, a: FloatArray, b: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _unrotated_tau(self) -> float: ...

    @abstractmethod
    def _tail_coefficient(self) -> float: ...

    @abstractmethod
    def _draw_unrotated(self, size: int, rng: np.random.Generator) -> FloatArray:
        """Draws of a and b, as two rows."""

    @property
    def parameters(self) -> dict[str, float]:
        return {"theta": self.theta}

    @property
    def kendall_tau(self) -> float:
        tau = self._unrotated_tau()
        return -tau if self.rotation in (90, 270) and tau > 0 else tau

    @property
    def tail_dependence(self) -> TailDependence:
        turns = _CORNERS.index(self._dependent_corner) + self.rotation // 90
        return TailDependence(**{_CORNERS[turns % 4]: self._tail_coefficient()})

    def cdf(self, u: ArrayLike, v: ArrayLike) -> FloatArray:
        u, v = checked_uniforms(u, v)
        corner = self._unrotated_cdf(*unrotate(u, v, self.rotation))
        return {0: corner, 90: v - corner, 180: u + v - 1 + corner, 270: u - corner}[self.rotation]

    def _log_density(self, u: FloatArray, v: FloatArray) -> FloatArray:
        return self._log_density_by_theta(*unrotate(u, v, self.rotation))(self.theta)

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        u, v = np.exp(-self._draw_unrotated(size, rng))
        reflect_u, reflect_v = _REFLECTS[self.rotation]
        return 1 - u if reflect_u else u, 1 - v if reflect_v else v


def fit_archimedean(family: type[ArchimedeanCopula], rotation: int, pair: UniformPair) -> Estimate:
    """Search over Kendall's tau, which puts every family on the same short interval."""
    log_density = family._log_density_by_theta(*unrotate(pair.u, pair.v, rotation))

    def log_likelihood(theta: float) -> float:
        return float(log_density(theta).sum())

    tau, maximum = maximise_scalar(
        lambda tau: log_likelihood(family._theta_from_tau(tau)), 0.0, MAX_TAU
    )
    copula = family(family._theta_from_tau(tau), rotation)
    if bound := {0.0: AT_INDEPENDENCE, MAX_TAU: AT_CAP.format("theta")}.get(tau):
        return Estimate(copula, maximum, bound)
    step = min(1e-4 * (1 + copula.theta), (copula.theta - family._theta_from_tau(0.0)) / 2)
    return Estimate(copula, maximum, OK, naive_errors(log_likelihood, [copula.theta], [step]))


def unrotate(u: FloatArray, v: FloatArray, rotation: int) -> tuple[FloatArray, FloatArray]:
    reflect_u, reflect_v = _REFLECTS[rotation]
    return -np.log1p(-u) if reflect_u else -np.log(u), -np.log1p(-v) if reflect_v else -np.log(v)
