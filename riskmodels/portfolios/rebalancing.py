"""Minimum-risk portfolios walked forward through their rebalance dates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError
from riskmodels.portfolios import minimise_risk
from riskmodels.portfolios.accounting import drifted_weights
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import trailing

_MOST_IDLE_SHARE = 0.5
"""A market that is unchanged on more of its days than this would pass for riskless."""


@dataclass(frozen=True)
class Rebalance:
    date: pd.Timestamp
    weights: pd.Series
    """By symbol; empty if the first optimisation failed."""
    objective: float = np.nan
    is_minimax: bool | None = None
    turnover: float = np.nan
    status: str = OK


def scenario_windows(
    panel: Panel, dates: pd.DatetimeIndex, window: int
) -> Iterator[tuple[pd.Timestamp, pd.DataFrame]]:
    """Each date with the last `window` common returns of the markets that can be held then.

    A market enters once the common history is long enough with it in. The frame is empty where
    fewer than two qualify.
    """
    trading = panel.is_trading(dates) & (panel.marks(dates) > 0)
    # Doubtful moves two days running mean a stale price, which is none to trade on.
    doubts = panel.doubtful.astype(float).where(panel.levels.notna())
    stale = (doubts * doubts.ffill().shift(fill_value=0)).ffill()
    trading &= stale.reindex(dates, method="ffill") != 1
    history = (panel.levels.notna() & ~panel.doubtful).cumsum().reindex(dates, method="ffill")
    common: dict[tuple[str, ...], pd.DataFrame] = {}
    for date in dates:
        lengths = history.loc[date][trading.loc[date]]
        symbols = list(lengths[lengths > window].sort_values(ascending=False, kind="stable").index)
        scenarios = pd.DataFrame()
        while len(symbols) >= 2 and scenarios.empty:
            key = tuple(sorted(symbols))
            if key not in common:
                common[key] = panel.common_returns(key)
            candidate = common[key].iloc[trailing(common[key].index, date, window)]
            idle = (candidate == 0).mean()
            if len(candidate) < window:
                symbols.pop()
            elif idle.max() > _MOST_IDLE_SHARE:
                symbols.remove(idle.idxmax())
            else:
                scenarios = candidate
        yield date, scenarios


def rebalance(
    panel: Panel,
    date: pd.Timestamp,
    scenarios: pd.DataFrame,
    strategy: str,
    tail_prob: float,
    previous: Rebalance | None,
) -> Rebalance:
    """Optimise on the scenarios. If that fails, the previous holdings are kept as they drifted."""
    held = None
    if previous is not None and not previous.weights.empty:
        held = drifted_weights(previous.weights, panel, previous.date, date)
    try:
        if scenarios.empty:
            raise FitError("fewer than two markets can be held")
        allocation = minimise_risk(scenarios.to_numpy(), strategy, tail_prob)
    except FitError as error:
        if held is None:
            return Rebalance(date, pd.Series(dtype=float), status=str(error))
        return Rebalance(date, held, turnover=0.0, status=f"{error}; kept the drifted weights")
    weights = pd.Series(allocation.weights, scenarios.columns)
    turnover = np.nan if held is None else weights.sub(held, fill_value=0).abs().sum()
    return Rebalance(date, weights, allocation.objective, allocation.is_minimax, turnover)
