"""The Gumbel copula: dependence in the upper tail alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.dependence.archimedean import ArchimedeanCopula


@dataclass(frozen=True)
class GumbelCopula(ArchimedeanCopula):
    """C(u, v) = exp(-(a^theta + b^theta)^(1 / theta)), turned anticlockwise by `rotation` degrees.

    Here a = -ln u and b = -ln v. `theta` is at least 1, which is independence.
    """

    _dependent_corner = "upper"

    @staticmethod
    def _theta_from_tau(tau: float) -> float:
        return 1 / (1 - tau)

    def _unrotated_cdf(self, a: FloatArray, b: FloatArray) -> FloatArray:
        log_sum = np.logaddexp(self.theta * np.log(a), self.theta * np.log(b))
        return np.exp(-np.exp(log_sum / self.theta))

    def _unrotated_tau(self) -> float:
        return 1 - 1 / self.theta

    def _tail_coefficient(self) -> float:
        return 2 - 2 ** (1 / self.theta)

    @staticmethod
    def _log_density_by_theta(a: FloatArray, b: FloatArray) -> Callable[[float], FloatArray]:
        larger, total = np.maximum(a, b), a + b
        log_ratio = -np.abs(np.log(a) - np.log(b))

        def log_density(theta: float) -> FloatArray:
            if theta == 1:
                return np.zeros_like(total)
            # The larger power is factored out of a^theta + b^theta, so nothing overflows.
            rest = np.log1p(np.exp(theta * log_ratio)) / theta
            norm = larger * np.exp(rest)
            above_one = theta - 1
            return total - norm + above_one * (log_ratio - 2 * rest) + np.log1p(above_one / norm)

        return log_density

    def _draw_unrotated(self, size: int, rng: np.random.Generator) -> FloatArray:
        # Genest and Rivest (1993): -ln C(u, v) is a mixture of two gamma laws, and the share of
        # a^theta in a^theta + b^theta is an independent uniform.
        norm = rng.standard_gamma(1.0 + (rng.random(size) < 1 / self.theta))
        share = rng.random(size)
        return norm * np.stack([share, 1 - share]) ** (1 / self.theta)
