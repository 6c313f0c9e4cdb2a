"""The standard normal law."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from riskmodels.conventions import FloatArray
from riskmodels.distributions._checks import checked_probabilities, checked_sample
from riskmodels.distributions.base import Law


@dataclass(frozen=True)
class Normal(Law):
    """Mean 0 and variance 1. Location and scale belong to the filter, so nothing is estimated."""

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        checked_sample(sample, min_size=2)
        return cls()

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    def log_density(self, x: ArrayLike) -> FloatArray:
        return -0.5 * (np.square(np.asarray(x, dtype=float)) + np.log(2 * np.pi))

    def cdf(self, x: ArrayLike) -> FloatArray:
        return ndtr(np.asarray(x, dtype=float))

    def quantile(self, p: ArrayLike) -> FloatArray:
        return ndtri(checked_probabilities(p))

    def mirrored(self) -> Self:
        return self

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        quantile = ndtri(p)
        return quantile, -np.exp(-0.5 * quantile**2) / (np.sqrt(2 * np.pi) * p)
