"""What every tail law provides."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import OK, FloatArray, Side, checked_tail_probs, loss_sign


class TailRisk(NamedTuple):
    """VaR and ES as positive losses, one value for each tail probability."""

    var: FloatArray
    es: FloatArray


class Law(ABC):
    """The distribution of a standardised return (not of a loss), both tails of it."""

    status: str = OK
    """Why a fit that has valid numbers deserves caution. A fit with none raises `FitError`."""
    options: ClassVar[tuple[str, ...]] = ()
    """The arguments of `fit` that a variant of a model may set."""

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
    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The quantile at `p` in (0, 0.5], and the mean of the quantile function over (0, p)."""

    def _both_tails(self, p: FloatArray) -> FloatArray:
        """`_lower_tail` of this law and of its mirror image, by quantile or mean, law and `p`.

        A law overrides this only to share work between the two, and must give the same bits.
        """
        own, mirrored = self._lower_tail(p), self.mirrored()
        other = own if mirrored is self else mirrored._lower_tail(p)
        return np.array([own, other]).swapaxes(0, 1)

    def tail_risk(self, tail_probs: ArrayLike, side: Side) -> TailRisk:
        gain = self if loss_sign(side) < 0 else self.mirrored()
        quantile, mean_below = gain._lower_tail(checked_tail_probs(tail_probs))
        return TailRisk(var=-quantile, es=-mean_below)
