"""The skewed t of Hansen (1994)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import BoolArray, FloatArray
from riskmodels.distributions._checks import checked_probabilities
from riskmodels.distributions._t_likelihood import fit_t
from riskmodels.distributions.base import Law
from riskmodels.distributions.student_t import StudentT

_OWN_AND_MIRRORED = np.array([[1.0], [-1.0]])


@dataclass(frozen=True)
class SkewedT(Law):
    """Two halves of a Student t, stretched by `1 - lam` and `1 + lam`, with mean 0 and variance 1.

    A negative `lam` lengthens the left tail, where a long position loses. The likelihood is
    maximised over `nu` in (2.05, 500] and `lam` in [-0.99, 0.99].
    """

    nu: float
    lam: float

    def __post_init__(self) -> None:
        if not (2 < self.nu < math.inf and abs(self.lam) < 1):
            raise ValueError(f"nu must be finite and above 2, and lam in (-1, 1); got {self}")

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        return cls(*fit_t(sample, skewed=True))

    @property
    def parameters(self) -> dict[str, float]:
        return {"nu": self.nu, "lambda": self.lam}

    def log_density(self, x: ArrayLike) -> FloatArray:
        t, a, b = self._parts()
        y = b * np.asarray(x, dtype=float) + a
        return math.log(b) + t.log_density(y / np.where(y < 0, 1 - self.lam, 1 + self.lam))

    def cdf(self, x: ArrayLike) -> FloatArray:
        t, a, b = self._parts()
        y = b * np.asarray(x, dtype=float) + a
        stretch = np.where(y < 0, 1 - self.lam, 1 + self.lam)
        beyond = stretch * t.cdf(-np.abs(y) / stretch)
        return np.where(y < 0, beyond, 1 - beyond)

    def quantile(self, p: ArrayLike) -> FloatArray:
        t, a, b = self._parts()
        left, stretch, beyond = _half(checked_probabilities(p), self.lam)
        y = stretch * t.quantile(beyond / stretch)
        return (np.where(left, y, -y) - a) / b

    def mirrored(self) -> "SkewedT":
        return SkewedT(self.nu, -self.lam)

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._tail(p, 1.0)

    def _both_tails(self, p: FloatArray) -> FloatArray:
        return np.array(self._tail(p, _OWN_AND_MIRRORED))

    def _tail(self, p: FloatArray, mirror: FloatArray | float) -> tuple[FloatArray, FloatArray]:
        """`_lower_tail` of the law whose skew is `mirror * lam`."""
        t, a, b = self._parts()
        left, stretch, beyond = _half(p, mirror * self.lam)
        y, mean = t._lower_tail(beyond / stretch)
        sign = np.where(left, 1.0, -1.0)
        shift = mirror * a
        # The mean is 0, so right of the mode the integral below p is minus the one above it.
        return (sign * stretch * y - shift) / b, (stretch * mean - sign * shift) / b * beyond / p

    def _parts(self) -> tuple[StudentT, float, float]:
        """The symmetric law, and the mean `a` and deviation `b` of its stretched halves."""
        t = StudentT(self.nu)
        a = 2 * self.lam * t._mean_absolute_value
        return t, a, math.sqrt(1 + 3 * self.lam**2 - a**2)


def _half(p: FloatArray, lam: FloatArray | float) -> tuple[BoolArray, FloatArray, FloatArray]:
    """Whether `p` is left of the mode, that half's stretch, and the probability further out."""
    left = p < (1 - lam) / 2
    return left, np.where(left, 1 - lam, 1 + lam), np.where(left, p, 1 - p)
