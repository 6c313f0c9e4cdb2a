"""What every tail law provides."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray, Side, loss_sign


class TailRisk(NamedTuple):
    """VaR and ES as positive losses, one value for each tail probability."""

    var: FloatArray
    es: FloatArray


class Law(ABC):
    """The distribution of a standardised return (not of a loss), both tails of it."""

    @classmethod
    @abstractmethod
    def fit(cls, sample: FloatArray) -> Self:
        """Estimate from this sample alone, oldest value first, or raise `FitError`."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The fitted values worth storing, under their textbook names."""

    @abstractmethod
    def cdf(self, x: ArrayLike) -> FloatArray: ...

    @abstractmethod
    def quantile(self, p: ArrayLike) -> FloatArray: ...

    @abstractmethod
    def mirrored(self) -> "Law":
        """The law of minus this variable."""

    @abstractmethod
    def _mean_below_quantile(self, p: FloatArray) -> FloatArray:
        """The mean of the quantile function over (0, p)."""

    def tail_risk(self, tail_probs: ArrayLike, side: Side) -> TailRisk:
        p = np.asarray(tail_probs, dtype=float)
        if not np.all((p > 0) & (p <= 0.5)):
            raise ValueError(f"tail probabilities lie in (0, 0.5], such as 0.025; got {p}")
        gain = self if loss_sign(side) < 0 else self.mirrored()
        return TailRisk(var=-gain.quantile(p), es=-gain._mean_below_quantile(p))
