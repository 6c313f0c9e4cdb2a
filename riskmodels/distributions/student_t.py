"""Student's t, scaled to unit variance."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import poch, stdtr, stdtrit

from riskmodels.conventions import FloatArray
from riskmodels.distributions._checks import checked_probabilities
from riskmodels.distributions._t_likelihood import fit_t
from riskmodels.distributions.base import Law


@dataclass(frozen=True)
class StudentT(Law):
    """Mean 0, variance 1 and `nu` degrees of freedom, fitted by likelihood in (2.05, 500]."""

    nu: float

    options = ("nu",)

    def __post_init__(self) -> None:
        if not 2 < self.nu < math.inf:
            raise ValueError(f"nu must be finite and above 2 for a variance of 1; got {self.nu}")

    @classmethod
    def fit(cls, sample: FloatArray, nu: float | None = None) -> Self:
        """A `nu` that is given is kept."""
        return cls(fit_t(sample, skewed=False)[0] if nu is None else nu)

    @property
    def parameters(self) -> dict[str, float]:
        return {"nu": self.nu}

    def log_density(self, x: ArrayLike) -> FloatArray:
        at_mode = 0.5 * self._mean_absolute_value * (self.nu - 1) / (self.nu - 2)
        squares = np.square(np.asarray(x, dtype=float))
        return math.log(at_mode) - 0.5 * (self.nu + 1) * np.log1p(squares / (self.nu - 2))

    def cdf(self, x: ArrayLike) -> FloatArray:
        return stdtr(self.nu, np.asarray(x, dtype=float) / self._scale)

    def quantile(self, p: ArrayLike) -> FloatArray:
        return self._quantile(checked_probabilities(p))

    def mirrored(self) -> Self:
        return self

    def _quantile(self, p: FloatArray) -> FloatArray:
        # SciPy answers +inf at p = 0, so the sign is taken from p.
        return np.copysign(self._scale * stdtrit(self.nu, p), p - 0.5)

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        quantile = self._quantile(p)
        decay = (1 + quantile**2 / (self.nu - 2)) ** ((1 - self.nu) / 2)
        return quantile, -0.5 * self._mean_absolute_value * decay / p

    @property
    def _scale(self) -> float:
        return math.sqrt((self.nu - 2) / self.nu)

    @property
    def _mean_absolute_value(self) -> float:
        gamma_ratio = float(poch(self.nu / 2, 0.5))
        return 2 * gamma_ratio * math.sqrt((self.nu - 2) / math.pi) / (self.nu - 1)
