"""Whether a market's returns have tended to persist or to reverse."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from riskmodels.momentum.hurst import HURST_ESTIMATORS, block_lengths, hurst_exponents
from riskmodels.momentum.variance_ratios import variance_ratio
from riskmodels.series.panel import Panel

HORIZONS = (2, 4, 7, 13)
_CRITICAL_Z = 1.6449
_HURST_BAND = 0.12
_CALENDAR_DAYS_PER_RETURN = 1.25 * 365 / 252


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
        if self.ratio_window <= max(HORIZONS):
            raise ValueError(
                f"ratio_window must exceed the longest horizon, {max(HORIZONS)} months"
            )
        block_lengths(self.hurst_window)
        if not self.hurst_estimators or set(self.hurst_estimators) - set(HURST_ESTIMATORS):
            raise ValueError(f"hurst_estimators are some of {', '.join(HURST_ESTIMATORS)}")

    @property
    def hurst_reach(self) -> pd.Timedelta:
        """A window may stretch by a quarter to make up for missing days, and no further."""
        return pd.Timedelta(days=round(self.hurst_window * _CALENDAR_DAYS_PER_RETURN))


def variance_ratios(prices: pd.DataFrame, q: int, memory: Memory) -> dict[str, pd.DataFrame]:
    """Frames variance_ratio, z and persistence, shaped like the month-end prices."""
    returns = np.log(prices).diff().to_numpy()
    padded = np.pad(returns, [(memory.ratio_window - 1, 0), (0, 0)], constant_values=np.nan)
    ratio, z = (
        pd.DataFrame(values, prices.index, prices.columns)
        for values in variance_ratio(sliding_window_view(padded, memory.ratio_window, axis=0), q)
    )
    return {"variance_ratio": ratio, "z": z, "persistence": _side_of(z, _CRITICAL_Z)}


def hurst_history(panel: Panel, wanted: pd.DataFrame, memory: Memory) -> dict[str, pd.DataFrame]:
    """A frame per estimator, their mean hurst, and persistence; NaN outside the cells wanted."""
    found = {name: np.full(wanted.shape, np.nan) for name in HURST_ESTIMATORS}
    for column, symbol in enumerate(wanted):
        levels = panel.levels[symbol].dropna()
        returns = np.log(levels.where(levels > 0)).diff().mask(panel.doubtful[symbol]).dropna()
        starts = returns.index.searchsorted(wanted.index, side="right") - memory.hurst_window
        earliest = returns.index.searchsorted(wanted.index - memory.hurst_reach)
        rows = np.flatnonzero(wanted[symbol].to_numpy() & (starts >= earliest))
        windows = returns.to_numpy()[starts[rows, None] + np.arange(memory.hurst_window)]
        for name, values in hurst_exponents(windows).items():
            found[name][rows, column] = values
    found["hurst"] = np.mean([found[name] for name in memory.hurst_estimators], axis=0)
    frames = {name: pd.DataFrame(v, wanted.index, wanted.columns) for name, v in found.items()}
    return frames | {"persistence": _side_of(frames["hurst"] - 0.5, _HURST_BAND)}


def _side_of(statistic: pd.DataFrame, band: float) -> pd.DataFrame:
    """1 above the band around zero, -1 below it and 0 inside; NaN stays NaN."""
    return np.sign(statistic) * (statistic.abs() > band)
