"""Portfolios sorted at a month's end, and what they earn over the next month."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray, IntArray
from riskmodels.news.matrices import lagged, ratio, weighted_mean


@dataclass(frozen=True)
class Sorting:
    quantiles: int = 5
    min_stocks: int = 5
    """A month with fewer scored stocks, or fewer than `quantiles`, has no portfolios."""
    lags: tuple[int, ...] = (3, 6)
    """Months by which the signal is also delayed."""
    cost: float = 0.001
    """The fraction lost of each amount bought or sold."""


class Ranking:
    """Stocks that tie at a boundary share its places, so that no name decides a portfolio."""

    def __init__(self, scores: FloatArray, sorting: Sorting) -> None:
        self._scores, self._quantiles = scores, sorting.quantiles
        self._ordered = np.sort(scores, axis=1)
        scored = np.isfinite(scores).sum(axis=1)
        differ = self._nth(scored) > self._ordered[:, :1]
        is_enough = scored >= max(sorting.min_stocks, sorting.quantiles)
        self.stocks: IntArray = np.where(is_enough & differ[:, 0], scored, 0)

    def members(self, quantile: int) -> FloatArray:
        """Each stock's membership, from 0 to 1. Quantile 1 has the lowest scores."""
        n, count = self.stocks, self._quantiles
        # Counted from the nearer end, so that the two legs are of one size.
        below, above = n * (quantile - 1) // count, n * (count - quantile) // count
        if 2 * quantile <= count:
            above = n - n * quantile // count
        elif 2 * (quantile - 1) >= count:
            below = n - n * (count - quantile + 1) // count
        return self._among_lowest(n - above) - self._among_lowest(below)

    def _among_lowest(self, places: IntArray) -> FloatArray:
        boundary = self._nth(places)
        below, tied = self._scores < boundary, self._scores == boundary
        share = (places - below.sum(axis=1)) / np.maximum(tied.sum(axis=1), 1)
        return below + tied * share[:, None]

    def _nth(self, places: IntArray) -> FloatArray:
        return np.take_along_axis(self._ordered, np.maximum(places - 1, 0)[:, None], axis=1)


@dataclass(frozen=True, eq=False)
class Legs:
    """The weights set at each month end. Each leg's sum to one, or all are zero."""

    long: FloatArray
    short: FloatArray
    stocks: IntArray

    @classmethod
    def of(cls, scores: FloatArray, sorting: Sorting, sizes: FloatArray | None = None) -> Self:
        """The top quantile and the bottom one, equally weighted or by `sizes`."""
        if sizes is not None:
            scores = np.where(np.isfinite(sizes), scores, np.nan)
        ranking = Ranking(scores, sorting)
        legs = [ranking.members(quantile) for quantile in (sorting.quantiles, 1)]
        if sizes is not None:
            legs = [leg * np.nan_to_num(sizes) for leg in legs]
        long, short = map(_shares, legs)
        return cls(long, short, ranking.stocks)

    def spread(self, values: FloatArray) -> FloatArray:
        """The long leg's mean less the short leg's."""
        return weighted_mean(values, self.long) - weighted_mean(values, self.short)

    def earnings(self, returns: FloatArray, dates: pd.DatetimeIndex, cost: float) -> pd.DataFrame:
        """A row for each month held. A stock with no return earns that of the rest of its leg."""
        long, short = (lagged(leg, fill=0) for leg in (self.long, self.short))
        gained, lost = weighted_mean(returns, long), weighted_mean(returns, short)
        growth = 1 + np.nan_to_num(returns)
        turnover = sum(
            np.abs(leg - lagged(_shares(leg * growth), fill=0)).sum(axis=1) for leg in (long, short)
        )
        months = {
            "date": dates,
            "simple_return": gained - lost,
            "long_return": gained,
            "short_return": lost,
            "net_return": gained - lost - cost * turnover,
            "turnover": turnover,
            "stocks": lagged(self.stocks.astype(float), fill=0),
            "unpriced": ((long + short > 0) & np.isnan(returns)).sum(axis=1),
        }
        return pd.DataFrame(months).dropna(subset="simple_return")


def quantile_returns(scores: FloatArray, returns: FloatArray, sorting: Sorting) -> FloatArray:
    """A row per month held and a column per quantile, each equally weighted."""
    ranking = Ranking(lagged(scores), sorting)
    quantiles = range(1, sorting.quantiles + 1)
    return np.column_stack([weighted_mean(returns, ranking.members(one)) for one in quantiles])


def _shares(amounts: FloatArray) -> FloatArray:
    return amounts * np.nan_to_num(ratio(1, amounts.sum(axis=1)))[:, None]
