"""Buy the past winners and sell the past losers (Jegadeesh and Titman, 1993)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskmodels.frames import stack
from riskmodels.series.returns import simple_change

PERIODS = (1, 3, 6, 9, 12)
_LEG_SHARE = 1 / 5


@dataclass(frozen=True)
class Momentum:
    signals: pd.DataFrame
    """Columns ranking_months, date, symbol, past_return, rank and signal."""
    positions: pd.DataFrame
    """Columns strategy, date, symbol, weight, long_weight and short_weight."""
    returns: pd.DataFrame
    """Columns strategy, date, long_return, short_return and long_short_return."""


def cross_sectional_momentum(
    prices: pd.DataFrame,
    ranking_months: Sequence[int] = PERIODS,
    holding_months: Sequence[int] = PERIODS,
    last_prices: pd.DataFrame | None = None,
) -> Momentum:
    """Run every pair of periods on prices with a row per month end and a column per market.

    A market is NaN where it cannot be traded. One that stops while held is closed at its value in
    `last_prices`, by default its last month-end price. Positions dated t earn month t + 1.
    """
    prices = prices.sort_index(axis=1).rename_axis(index="date", columns="symbol")
    marks = prices.ffill() if last_prices is None else last_prices.reindex_like(prices)
    monthly = simple_change(marks.shift(), marks)
    tradable = prices > 0
    signals, positions, returns = {}, {}, {}
    for ranking in ranking_months:
        past, rank, signal = _rank(prices.where(tradable), ranking)
        signals[ranking] = _long_form(rank.notna(), past_return=past, rank=rank, signal=signal)
        for holding in holding_months:
            name = f"R{ranking}-H{holding}"
            long, short = (_leg(signal == side, tradable, holding) for side in (1, -1))
            positions[name] = _long_form(
                long + short > 0, weight=long - short, long_weight=long, short_weight=short
            )
            returns[name] = _leg_returns(long, short, monthly)
    return Momentum(
        stack(signals, "ranking_months").astype({"rank": int, "signal": int}),
        stack(positions, "strategy"),
        stack(returns, "strategy"),
    )


def _rank(prices: pd.DataFrame, months: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    whole_period = prices.notna().rolling(months + 1).sum() == months + 1
    eligible = whole_period.sum(axis=1)
    past = (prices / prices.shift(months) - 1).where(whole_period).where(eligible >= 2, axis=0)
    rank = past.rank(axis=1, ascending=False, method="first")
    leg_size = np.maximum(1, (eligible * _LEG_SHARE).round())
    winners, losers = rank.le(leg_size, axis=0), rank.gt(eligible - leg_size, axis=0)
    return past, rank, winners.astype(int) - losers.astype(int)


def _leg(chosen: pd.DataFrame, tradable: pd.DataFrame, holding: int) -> pd.DataFrame:
    """The mean of the last `holding` cohorts, each equally weighted over what still trades."""
    total, cohorts = 0 * tradable.astype(float), pd.Series(0, chosen.index)
    for age in range(holding):
        members = chosen.shift(age, fill_value=False) & tradable
        size = members.sum(axis=1)
        total += members.div(size.clip(lower=1), axis=0)
        cohorts += size > 0
    return total.div(cohorts.clip(lower=1), axis=0)


def _leg_returns(long: pd.DataFrame, short: pd.DataFrame, monthly: pd.DataFrame) -> pd.DataFrame:
    bought, sold = ((leg.shift() * monthly).sum(axis=1) for leg in (long, short))
    returns = {"long_return": bought, "short_return": sold, "long_short_return": bought - sold}
    invested = (long + short).shift().sum(axis=1) > 0
    return pd.DataFrame(returns)[invested].reset_index()


def _long_form(keep: pd.DataFrame, **columns: pd.DataFrame) -> pd.DataFrame:
    rows, markets = np.nonzero(keep.to_numpy())
    values = {name: wide.to_numpy()[rows, markets] for name, wide in columns.items()}
    return pd.DataFrame({"date": keep.index[rows], "symbol": keep.columns[markets], **values})
