"""Student's t by the method of moments."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray
from riskmodels.distributions._checks import checked_sample
from riskmodels.distributions.base import Law
from riskmodels.distributions.normal import Normal
from riskmodels.distributions.student_t import StudentT

# Below this the t is the normal law to six digits, and its formulas begin to lose theirs.
_LEAST_EXCESS = 1e-6


@dataclass(frozen=True)
class KurtosisT(Law):
    """The t of unit variance that has this kurtosis, or the normal law if that is 3 or less.

    `nu = 4 + 6 / (kurtosis - 3)`, which is always above 4.
    """

    kurtosis: float

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        values = checked_sample(sample, min_size=4)
        squares = (values - values.mean()) ** 2
        return cls(float((squares**2).mean() / squares.mean() ** 2))

    @property
    def parameters(self) -> dict[str, float]:
        return {"kurtosis": self.kurtosis, **self._law.parameters}

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._law.cdf(x)

    def quantile(self, p: ArrayLike) -> FloatArray:
        return self._law.quantile(p)

    def mirrored(self) -> Self:
        return self

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._law._lower_tail(p)

    @cached_property
    def _law(self) -> Law:
        excess = self.kurtosis - 3
        return Normal() if excess < _LEAST_EXCESS else StudentT(4 + 6 / excess)
