"""Whether a market's returns have tended to persist or to reverse."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from riskmodels.conventions import FloatArray, IntArray
from riskmodels.momentum.hurst import (
    HURST_ESTIMATORS,
    block_lengths,
    hurst_exponents,
    require_estimators,
)
from riskmodels.momentum.variance_ratios import variance_ratio
from riskmodels.momentum.whitening import HurstInput, days_lost, whiten
from riskmodels.series.panel import Panel

Frequency = Literal["monthly", "weekly", "daily"]
Frames = dict[str, pd.DataFrame]
"""Named values, each with a row per date and a column per market."""

HORIZONS = (2, 4, 7, 13)
TRADING_DAYS = {"monthly": 21, "weekly": 5, "daily": 1}
_CRITICAL_Z = 1.6449
_CALENDAR_DAYS_PER_RETURN = 1.25 * 365 / 252


@dataclass(frozen=True)
class RatioRule:
    """How a variance ratio is measured. Windows, smoothing and horizons count periods."""

    windows: tuple[int, ...]
    """The ratio and its z are the means over these."""
    frequency: Frequency = "monthly"
    smoothing: int = 1
    """Each return is replaced by the mean of this many."""

    def __post_init__(self) -> None:
        if not self.windows or min(self.windows) <= max(HORIZONS):
            raise ValueError(
                f"ratio_window must exceed the longest horizon, {max(HORIZONS)} periods"
            )
        if self.smoothing < 1:
            raise ValueError("ratio_smoothing is a number of periods, 1 or more")

    @property
    def periods(self) -> int:
        """The returns that it needs."""
        return max(self.windows) + self.smoothing - 1


@dataclass(frozen=True)
class HurstRule:
    window: int
    estimators: tuple[str, ...]
    input: HurstInput = "returns"
    band: tuple[float, float] = (0.38, 0.62)

    def __post_init__(self) -> None:
        block_lengths(self.window)
        require_estimators(self.estimators)
        if self.input not in get_args(HurstInput):
            raise ValueError(f"hurst_input is one of {', '.join(get_args(HurstInput))}")
        if not 0 < self.band[0] <= self.band[1] < 1:
            raise ValueError("hurst_band is two exponents between 0 and 1, the lower first")


@dataclass(frozen=True)
class Memory:
    """How far back the measures of persistence look."""

    ratio_window: int = 32
    """Monthly returns behind a variance ratio."""
    hurst_window: int = 1008
    """Daily returns behind a Hurst exponent."""
    hurst_estimators: tuple[str, ...] = HURST_ESTIMATORS
    """The signal comes from the mean of these."""

    def __post_init__(self) -> None:
        if not self.hurst_estimators or set(self.hurst_estimators) - set(HURST_ESTIMATORS):
            raise ValueError(
                f"hurst_estimators are some of {', '.join(HURST_ESTIMATORS)}; a variant may use "
                "others"
            )
        RatioRule((self.ratio_window,))
        block_lengths(self.hurst_window)

    @property
    def hurst_reach(self) -> pd.Timedelta:
        """A window may stretch by a quarter to make up for missing days, and no further."""
        return _reach(self.hurst_window)


class MemoryGauge:
    """Measures a panel at the dates of `prices`. Daily windows are cut only for cells `wanted`."""

    def __init__(self, panel: Panel, prices: pd.DataFrame, wanted: pd.DataFrame) -> None:
        self._panel, self._prices, self._wanted = panel, prices, wanted
        self._exponents: dict[tuple[int, HurstInput], dict[str, FloatArray]] = {}

    def variance_ratios(self, rule: RatioRule) -> dict[int, Frames]:
        """For each horizon, the frames variance_ratio, z and persistence."""
        found = np.full((len(HORIZONS), 2, *self._wanted.shape), np.nan)
        for cells, returns in self._period_returns(rule):
            smooth = sliding_window_view(returns, rule.smoothing, axis=-1).mean(axis=-1)
            for own, q in zip(found, HORIZONS, strict=True):
                by_window = [variance_ratio(smooth[..., -window:], q) for window in rule.windows]
                own[:, *cells] = np.mean(by_window, axis=0)
        return {
            q: self._frames(variance_ratio=ratio, z=z, persistence=_side_of(z, _CRITICAL_Z))
            for q, (ratio, z) in zip(HORIZONS, found, strict=True)
        }

    def hurst(self, rule: HurstRule, shown: Sequence[str] = ()) -> Frames:
        """A frame for each estimator `shown`, the mean hurst of the rule's own, and persistence."""
        # Rules that differ only in their band or choice of estimators share the work.
        known = self._exponents.setdefault((rule.window, rule.input), {})
        if lacking := sorted({*rule.estimators, *shown} - set(known)):
            known |= {name: np.full(self._wanted.shape, np.nan) for name in lacking}
            for cells, returns in self._daily_returns(rule.window + days_lost(rule.input)):
                for name, values in hurst_exponents(whiten(returns, rule.input), lacking).items():
                    known[name][cells] = values
        mean = np.mean([known[name] for name in rule.estimators], axis=0)
        low, high = rule.band
        side = _side_of(mean - (low + high) / 2, (high - low) / 2)
        return self._frames(**{name: known[name] for name in shown}, hurst=mean, persistence=side)

    def _period_returns(self, rule: RatioRule) -> Iterator[tuple[tuple, FloatArray]]:
        """A week is five trading days, counted back from the date."""
        if rule.frequency == "monthly":
            returns = np.log(self._prices).diff().to_numpy()
            padded = np.pad(returns, [(rule.periods - 1, 0), (0, 0)], constant_values=np.nan)
            yield np.s_[:, :], sliding_window_view(padded, rule.periods, axis=0)
            return
        days = TRADING_DAYS[rule.frequency]
        for cells, returns in self._daily_returns(rule.periods * days):
            yield cells, returns.reshape(-1, rule.periods, days).sum(axis=-1)

    def _daily_returns(self, days: int) -> Iterator[tuple[tuple[IntArray, int], FloatArray]]:
        """Market by market, the cells that have a full window, and a row of returns for each."""
        dates = self._wanted.index
        for column, symbol in enumerate(self._wanted):
            levels = self._panel.levels[symbol].dropna()
            moves = np.log(levels.where(levels > 0)).diff()
            returns = moves.mask(self._panel.doubtful[symbol]).dropna()
            starts = returns.index.searchsorted(dates, side="right") - days
            earliest = returns.index.searchsorted(dates - _reach(days))
            rows = np.flatnonzero(self._wanted[symbol].to_numpy() & (starts >= earliest))
            yield (rows, column), returns.to_numpy()[starts[rows, None] + np.arange(days)]

    def _frames(self, **values: FloatArray) -> Frames:
        dates, markets = self._wanted.axes
        return {name: pd.DataFrame(cells, dates, markets) for name, cells in values.items()}


def _reach(days: int) -> pd.Timedelta:
    return pd.Timedelta(days=round(days * _CALENDAR_DAYS_PER_RETURN))


def _side_of(statistic: FloatArray, band: float) -> FloatArray:
    """1 above the band around zero, -1 below it and 0 inside; NaN stays NaN."""
    return np.sign(statistic) * (np.abs(statistic) > band)
