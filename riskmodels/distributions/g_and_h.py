"""Tukey's g-and-h law, standardised and fitted by moments (Headrick, Kowalchuk and Sheng 2008)."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.distributions._checks import checked_sample
from riskmodels.distributions._transformed_normal import TransformedNormal
from riskmodels.distributions.moments import skewness_and_kurtosis, standardised
from riskmodels.statuses import H_IS_ZERO, THIN_TAIL

_MIN_SIZE = 20
_MAX_G, _MAX_H = 2.5, 0.249
_MOST_BEYOND, _CHANCE = 0.03, 3  # the share allowed beyond the 1% point, and a few values more


@dataclass(frozen=True)
class GAndH(TransformedNormal):
    """`(exp(g Z) - 1) / g * exp(h Z**2 / 2)`, shifted and scaled to mean 0 and variance 1.

    `fit` matches the sample's skewness and kurtosis. Where the kurtosis is too low for that, `h`
    is 0, only the skewness is matched, and the status says so. It also says when an outlier has so
    skewed the law that its other tail is far thinner than the sample's.
    """

    g: float
    h: float
    status: str = field(default=OK, compare=False)

    def __post_init__(self) -> None:
        if not (abs(self.g) <= _MAX_G and 0 <= self.h <= _MAX_H):
            raise ValueError(f"g lies within {_MAX_G} of 0, and h in [0, {_MAX_H}]; got {self}")

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        from scipy.optimize import brentq

        z = standardised(checked_sample(sample, _MIN_SIZE))
        skewness, kurtosis = skewness_and_kurtosis(z)

        def matching_g(h: float) -> float:
            # Skewness is at least 3 g, and near enough to exponential in g for asinh to help.
            top, target = min(abs(skewness), _MAX_G), math.asinh(abs(skewness))
            return brentq(lambda g: math.asinh(_skewness(g, h)) - target, 0, top)

        def kurtosis_gap(h: float) -> float:
            return 1 / kurtosis - 1 / _kurtosis(matching_g(h), h)

        if kurtosis_gap(0.0) > 0:
            g = math.copysign(matching_g(0.0), skewness)
            return cls(g, 0.0, H_IS_ZERO)
        if kurtosis_gap(_MAX_H) < 0:
            raise FitError(f"kurtosis of {kurtosis:.0f} is beyond g-and-h")
        h = brentq(kurtosis_gap, 0, _MAX_H)
        law = cls(math.copysign(matching_g(h), skewness), h)
        low, high = law.quantile([0.01, 0.99])
        beyond = max(np.count_nonzero(z < low), np.count_nonzero(z > high))
        if beyond > _MOST_BEYOND * z.size + _CHANCE:
            return replace(law, status=THIN_TAIL)
        return law

    @property
    def parameters(self) -> dict[str, float]:
        return {"g": self.g, "h": self.h}

    def unstandardised(self, x: float) -> float:
        """The value of Tukey's own variable, which has no mean of 0 and no variance of 1."""
        mean, sd = self._mean_and_sd
        return mean + sd * x

    def mirrored(self) -> "GAndH":
        return GAndH(-self.g, self.h, self.status)

    def _transform(self, z: FloatArray) -> FloatArray:
        mean, sd = self._mean_and_sd
        stretch = np.exp(0.5 * self.h * z * z) if self.h else 1.0
        return (self._skewed(z) * stretch - mean) / sd

    def _slope(self, z: FloatArray) -> FloatArray:
        stretch = np.exp(0.5 * self.h * z * z) / self._mean_and_sd[1]
        return (np.exp(self.g * z) + self.h * z * self._skewed(z)) * stretch

    def _skewed(self, z: FloatArray) -> FloatArray:
        return np.expm1(self.g * z) / self.g if self.g else z

    @cached_property
    def _mean_and_sd(self) -> tuple[float, float]:
        mean = _raw_moment(1, self.g, self.h)
        return mean, math.sqrt(_raw_moment(2, self.g, self.h) - mean**2)


def _expansion(k: int) -> list[float]:
    """The sum of `(-1)**(k - j) C(k, j) (1 + u)**(j * j)` in powers of `u`, highest first."""
    return [
        float(sum((-1) ** (k - j) * math.comb(k, j) * math.comb(j * j, m) for j in range(k + 1)))
        for m in range(k * k, (k - 1) // 2, -1)
    ]


_EXPANSIONS = {k: _expansion(k) for k in (1, 2, 3, 4)}


def _raw_moment(k: int, g: float, h: float) -> float:
    """The textbook sum alternates and cancels for small `g`. Expanded, no term is negative."""
    room = 1 - k * h
    exponent = g * g / (2 * room)
    u = math.expm1(exponent)
    total = 0.0
    for coefficient in _EXPANSIONS[k]:
        total = total * u + coefficient
    u_over_g_squared = (u / exponent if exponent else 1.0) / (2 * room)
    return g ** (k % 2) * u_over_g_squared ** ((k + 1) // 2) * total / math.sqrt(room)


def _skewness(g: float, h: float) -> float:
    m1, m2, m3 = _raw_moment(1, g, h), _raw_moment(2, g, h), _raw_moment(3, g, h)
    return (m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5


def _kurtosis(g: float, h: float) -> float:
    m1, m2, m3, m4 = (_raw_moment(k, g, h) for k in _EXPANSIONS)
    return (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / (m2 - m1**2) ** 2
