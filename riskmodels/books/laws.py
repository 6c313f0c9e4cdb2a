"""Tomorrow's return of a book, in the two forms that models give it."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from riskmodels.conventions import OK, FloatArray, IntArray
from riskmodels.distributions import Empirical, Law


class BookRisk(NamedTuple):
    """Positive losses, with a value or a row for each tail probability."""

    var: FloatArray
    es: FloatArray
    contributions: FloatArray
    """Each position's mean loss when the book is in its tail (Tasche 1999). They sum to ES."""


class BookLaw(Protocol):
    status: str

    def risk(self, tail_probs: FloatArray) -> BookRisk: ...

    def cdf(self, simple_return: float) -> float: ...

    def summary(self) -> Mapping[str, float]:
        """Its `mu` and `sigma`, and the parameters of its shape."""


class VarianceCovariance:
    """A standardised law at the book's mean and volatility. Contributions hold its shape fixed."""

    def __init__(
        self, weights: FloatArray, mean: FloatArray, covariance: FloatArray, law: Law
    ) -> None:
        variances = weights * (covariance @ weights)
        self._means, self._law, self.status = weights * mean, law, law.status
        self._sigma = np.sqrt(max(variances.sum(), np.finfo(float).tiny))
        self._sigmas = variances / self._sigma

    def risk(self, tail_probs: FloatArray) -> BookRisk:
        var, es = self._law.tail_risk(tail_probs, "long")
        mean = self._means.sum()
        contributions = np.outer(es, self._sigmas) - self._means
        return BookRisk(self._sigma * var - mean, self._sigma * es - mean, contributions)

    def cdf(self, simple_return: float) -> float:
        return float(self._law.cdf((simple_return - self._means.sum()) / self._sigma))

    def summary(self) -> Mapping[str, float]:
        return {"mu": self._means.sum(), "sigma": self._sigma, **self._law.parameters}


class Scenarios:
    """Each position earns `offsets + scales * shocks[s]` in scenario s. Chances sum to 1."""

    status = OK

    def __init__(
        self,
        offsets: FloatArray,
        scales: FloatArray,
        shocks: FloatArray,
        chances: FloatArray | None = None,
    ) -> None:
        totals = offsets.sum() + shocks @ scales
        self._offsets, self._scales, self._shocks = offsets, scales, shocks
        self._order = np.argsort(totals)
        self._chances = _equal(len(totals)) if chances is None else chances[self._order]
        self._law = Empirical(totals[self._order], self._chances)

    def risk(self, tail_probs: FloatArray) -> BookRisk:
        var, es = self._law.tail_risk(tail_probs, "long")
        mean_shocks = tail_means(self._shocks, self._order, tail_probs, self._chances)
        return BookRisk(var, es, -(self._offsets + self._scales * mean_shocks))

    def cdf(self, simple_return: float) -> float:
        return float(self._law.cdf(simple_return))

    def summary(self) -> Mapping[str, float]:
        totals = (self._offsets.sum() + self._shocks @ self._scales)[self._order]
        mean = self._chances @ totals
        return {"mu": mean, "sigma": np.sqrt(self._chances @ (totals - mean) ** 2)}


def tail_means(
    values: FloatArray, order: IntArray, tail_probs: FloatArray, chances: FloatArray | None = None
) -> FloatArray:
    """Each column's mean over the worst scenarios. `order` and `chances` start with the worst."""
    chances = _equal(len(order)) if chances is None else chances
    before = chances.cumsum() - chances
    tail = slice(before.searchsorted(tail_probs.max()))
    # The scenario at the quantile counts with the part of its chance that is in the tail.
    inside = np.clip(tail_probs[:, None] - before[tail], 0, chances[tail])
    return inside @ values[order[tail]] / tail_probs[:, None]


def _equal(scenarios: int) -> FloatArray:
    return np.full(scenarios, 1 / scenarios)
