"""The Clayton copula: dependence in the lower tail alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.dependence.archimedean import ArchimedeanCopula


@dataclass(frozen=True)
class ClaytonCopula(ArchimedeanCopula):
    """C(u, v) = (u^-theta + v^-theta - 1)^(-1 / theta), turned anticlockwise by `rotation` degrees.

    `theta` is at least 0, which is independence.
    """

    _dependent_corner = "lower"

    @staticmethod
    def _theta_from_tau(tau: float) -> float:
        return 2 * tau / (1 - tau)

    def _unrotated_cdf(self, a: FloatArray, b: FloatArray) -> FloatArray:
        if self.theta == 0:
            return np.exp(-a - b)
        excess = -np.exp(-self.theta * np.abs(a - b)) * np.expm1(-self.theta * np.minimum(a, b))
        return np.exp(-np.maximum(a, b) - np.log1p(excess) / self.theta)

    def _unrotated_tau(self) -> float:
        return self.theta / (self.theta + 2)

    def _tail_coefficient(self) -> float:
        return 2 ** (-1 / self.theta) if self.theta > 0 else 0.0

    @staticmethod
    def _log_density_by_theta(a: FloatArray, b: FloatArray) -> Callable[[float], FloatArray]:
        smaller, gap = np.minimum(a, b), np.abs(a - b)

        def log_density(theta: float) -> FloatArray:
            if theta == 0:
                return np.zeros_like(gap)
            # The larger power is factored out of u^-theta + v^-theta - 1, so nothing overflows.
            decay = -theta * gap
            rest = np.log1p(-np.exp(decay) * np.expm1(-theta * smaller))
            return math.log1p(theta) + smaller + decay - (2 + 1 / theta) * rest

        return log_density

    def _draw_unrotated(self, size: int, rng: np.random.Generator) -> FloatArray:
        a, noise = rng.standard_exponential((2, size))
        if self.theta == 0:
            return np.stack([a, noise])
        # Invert the law of v given u, in logarithms.
        excess = np.log(np.expm1(noise * self.theta / (1 + self.theta)))
        return np.stack([a, np.logaddexp(0, self.theta * a + excess) / self.theta])
