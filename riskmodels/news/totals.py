"""Sums of scores by day, by month and over windows of months. Every indicator follows from them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Final

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray
from riskmodels.news.matrices import lagged
from riskmodels.news.stocks import Stocks

CURVATURE: Final = 0.88
LOSS_AVERSION: Final = 2.25
"""Those of Tversky and Kahneman's (1992) value function."""

_SUMS = ("events", "total", "squares", "above", "below", "prospect", "prospect_weight", "relevant")

Sums = Mapping[str, FloatArray]


def daily_totals(events: pd.DataFrame, threshold: float = 0.0) -> pd.DataFrame:
    """A row per symbol and day, from events that have passed the filters.

    `events` has symbol, score in [-1, 1], and day: the first whose close came after the news.
    rSENT counts the scores beyond `threshold`.
    """
    score = events["score"]
    if not score.between(-1, 1).all():
        raise ValueError("scores lie in [-1, 1]; rescale them, and drop the missing ones")
    weight = (score > 0) + LOSS_AVERSION * (score < 0)
    terms = events[["symbol", "day"]].assign(
        events=1,
        total=score,
        squares=score**2,
        above=score > threshold,
        below=score < -threshold,
        prospect=weight * np.sign(score) * score.abs() ** CURVATURE,
        prospect_weight=weight,
        relevant=0,
    )
    return terms.groupby(["symbol", "day"], as_index=False).sum()


class Totals:
    """`days` is as `daily_totals` gives it, with each symbol's days in order."""

    def __init__(self, days: pd.DataFrame, stocks: Stocks) -> None:
        months, width = stocks.returns.shape
        self._dates = stocks.dates
        month, stock = _months_of(days, stocks)
        # News that counts after the last month end goes to spare rows.
        cell = month * width + stock

        def by_month(values: pd.Series | FloatArray) -> FloatArray:
            sums = np.bincount(cell, values, minlength=months * width)
            return sums[: months * width].reshape(months, width).astype(float)

        self.month = {name: by_month(days[name]) for name in _SUMS}
        opened = self._opening_days(0)[np.minimum(month, months - 1)]
        has_news = days["events"].to_numpy() > 0
        t = np.maximum(_day_numbers(days["day"]) - opened, 1) * has_news
        c = days["total"].groupby(cell).cumsum().to_numpy() * has_news
        mean = (days["total"] / days["events"].clip(lower=1)).to_numpy()
        factors = {"n": (has_news, 1), "t": (t, 1), "c": (c, 1), "mean": (mean, 1)}
        factors |= {"tt": (t, t), "tc": (t, c), "cc": (c, c), "tmean": (t, mean)}
        self._by_day = {name: by_month(np.multiply(*pair)) for name, pair in factors.items()}

    def over(self, months: int, name: str) -> FloatArray:
        return np.sum([lagged(self.month[name], lag, 0) for lag in range(months)], axis=0)

    def over_days(self, months: int) -> Sums:
        """Sums over the window's `n` days with news, of products of three things.

        `t` is 1 on its first calendar day, `c` the score cumulated since, and `mean` the day's.
        """
        sums: dict[str, FloatArray] = defaultdict(lambda: np.zeros_like(self.month["total"]))
        c = np.zeros_like(self.month["total"])
        for lag in reversed(range(months)):
            # A month's own sums count from its opening, so both origins move back.
            own = {name: lagged(values, lag, 0) for name, values in self._by_day.items()}
            t = (self._opening_days(lag) - self._opening_days(months - 1))[:, None]
            n = own["n"]
            sums["n"] += n
            sums["t"] += own["t"] + t * n
            sums["c"] += own["c"] + c * n
            sums["tt"] += own["tt"] + 2 * t * own["t"] + t * t * n
            sums["cc"] += own["cc"] + 2 * c * own["c"] + c * c * n
            sums["tc"] += own["tc"] + t * own["c"] + c * own["t"] + t * c * n
            sums["tmean"] += own["tmean"] + t * own["mean"]
            c += lagged(self.month["total"], lag, 0)
        return sums

    def _opening_days(self, lag: int) -> np.ndarray:
        """The month end before each month, or before the one `lag` months earlier."""
        return _day_numbers(self._dates - pd.offsets.BMonthEnd(lag + 1))


def _months_of(days: pd.DataFrame, stocks: Stocks) -> tuple[np.ndarray, np.ndarray]:
    """News after a stock's last price of the month, as on a holiday, counts in the next one."""
    day, ends = _day_numbers(days["day"]), _day_numbers(stocks.dates)
    symbols = days["symbol"].astype("category").cat
    stock = stocks.symbols.get_indexer(symbols.categories)[symbols.codes]
    month = np.searchsorted(ends, day)
    within = np.minimum(month, len(ends) - 1)
    return month + (ends[within] - day < stocks.days_unpriced[within, stock]), stock


def _day_numbers(days: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    return days.to_numpy().astype("datetime64[D]").astype(np.int64)
