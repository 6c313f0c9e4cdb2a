"""The markets that a rule is run through: history, each year of it, and reshuffled years."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from riskmodels.conventions import BoolArray, FitError, FloatArray, IntArray
from riskmodels.performance import performance_measures
from riskmodels.protection.volatility import DAYS_IN_YEAR, along_paths, scale
from riskmodels.volatility import Garch


@dataclass(frozen=True)
class Paths:
    """A row per path and a column per close. `years_left` and `resets` are shared by all."""

    risky: FloatArray
    """The simple return from this close to the next."""
    cash: FloatArray
    es: FloatArray
    """As forecast at this close, in simple returns; NaN where there is none."""
    rate: FloatArray
    """The annual cash rate known at this close."""
    years_left: FloatArray
    """Until the floor is due."""
    resets: BoolArray
    """Whether a new floor is set at this close."""
    scale: FloatArray | float = 1.0
    """The share of the asset that has the wanted volatility, at most 1; NaN where unknown."""

    @cached_property
    def discount(self) -> FloatArray:
        return np.exp(-self.rate * self.years_left)

    def with_forecasts(self, es: pd.Series) -> Self:
        """History or its rolling years, under other forecasts for the same closes."""
        windows = sliding_window_view(es.to_numpy(float), self.es.shape[1])
        return replace(self, es=windows[: len(self.es)])

    def price_since_reset(self) -> FloatArray:
        growth = np.maximum(1 + np.roll(self.risky, 1, axis=1), 0)
        growth[:, self.resets] = 1
        periods = np.split(growth, np.flatnonzero(self.resets)[1:], axis=1)
        return np.hstack([period.cumprod(axis=1) for period in periods])

    @classmethod
    def historical(cls, market: pd.DataFrame) -> Self:
        """One path, whose floor is reset on each year's last weekday or the first close after."""
        days = pd.DatetimeIndex(market.index)
        due = days + pd.offsets.BYearEnd()
        risky, cash = (market[name].shift(-1, fill_value=0.0) for name in ("risky", "cash"))
        series = (values.to_numpy(float)[None] for values in (risky, cash, market.es, market.rate))
        risky, cash, es, rate = series
        years_left = (due - days).days.to_numpy() / 365
        return cls(risky, cash, es, rate, years_left, ~due.duplicated(), _scales(market)[None])

    @classmethod
    def rolling(cls, market: pd.DataFrame) -> Self:
        """A year from every close that has one ahead, with the forecasts made at the time."""
        days = sliding_window_view(np.arange(_require_a_year(market)), DAYS_IN_YEAR)
        years = cls._years(market, days, market["es"].to_numpy(float)[days])
        return replace(years, scale=_scales(market)[days]) if is_scaled(market) else years

    @classmethod
    def bootstrap(
        cls, market: pd.DataFrame, tail_prob: float, paths: int, block: float, seed: int
    ) -> Self:
        """Years spliced from blocks of random length (Politis and Romano, 1994).

        Stored forecasts do not fit a spliced path, so a GARCH(1,1) filter runs along each. Its
        parameters and the ES of its residuals come from the whole sample.
        """
        days = stationary_draws(_require_a_year(market), paths, block, seed)
        returns = market["risky"].to_numpy(float)[1:]
        garch = Garch(autoregressive=False)
        fitted = garch.fit(returns).parameters
        history = garch.run(fitted, returns)
        tail = performance_measures(history.standardise(returns), tail_prob=tail_prob).es
        news = fitted["omega"] + fitted["alpha"] * (returns[days] - fitted["const"]) ** 2
        variance = history.sigma[days] ** 2
        for day in range(1, DAYS_IN_YEAR):
            variance[:, day] = news[:, day - 1] + fitted["beta"] * variance[:, day - 1]
        es = tail * np.sqrt(variance) - fitted["const"]
        years = cls._years(market, days, np.where(es > 0, es, np.nan))
        return replace(years, scale=_spliced_scales(market, days)) if is_scaled(market) else years

    @classmethod
    def _years(cls, market: pd.DataFrame, days: IntArray, es: FloatArray) -> Self:
        risky, cash = (market[name].to_numpy(float)[days + 1] for name in ("risky", "cash"))
        elapsed = np.arange(DAYS_IN_YEAR)
        rate = market["rate"].to_numpy(float)[days]
        return cls(risky, cash, es, rate, 1 - elapsed / DAYS_IN_YEAR, elapsed == 0)


def is_scaled(market: pd.DataFrame) -> bool:
    return "wanted_volatility" in market


def _scales(market: pd.DataFrame) -> FloatArray:
    if not is_scaled(market):
        return np.ones(len(market))
    return scale(*market[["volatility", "wanted_volatility"]].to_numpy(float).T)


def _spliced_scales(market: pd.DataFrame, days: IntArray) -> FloatArray:
    def rerun(volatility: str, returns: str) -> FloatArray:
        start = market[volatility].bfill().to_numpy(float)[days[:, 0]]
        return along_paths(start, market[returns].to_numpy(float)[days + 1])

    if "reference" in market:
        return scale(rerun("volatility", "risky"), rerun("wanted_volatility", "reference"))
    return scale(rerun("volatility", "risky"), market["wanted_volatility"].to_numpy(float)[days])


def stationary_draws(n: int, paths: int, block: float, seed: int) -> IntArray:
    """A year of rows for each path: the next row, or with chance 1 / block any row."""
    generator = np.random.default_rng(seed)
    days = generator.integers(n, size=(paths, DAYS_IN_YEAR))
    goes_on = generator.random(days.shape) >= 1 / block
    for day in range(1, DAYS_IN_YEAR):
        days[:, day] = np.where(goes_on[:, day], (days[:, day - 1] + 1) % n, days[:, day])
    return days


def _require_a_year(market: pd.DataFrame) -> int:
    if (returns := len(market) - 1) < DAYS_IN_YEAR:
        raise FitError(f"needs {DAYS_IN_YEAR} days")
    return returns
