"""What weights earn. Those set at a close first earn the next row's return, then drift."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Account:
    """A row for each price row after the first trade: the period that ends on that date.

    Trades are made as a period opens, and its net return pays for them. Once wealth has fallen
    to nothing, rows are NaN until the next target starts afresh from cash.
    """

    gross: pd.Series
    net: pd.Series
    """(1 - costs) * (1 + gross) - 1."""
    turnover: pd.Series
    """Buys plus sells as a share of wealth, the first purchase included."""
    costs: pd.Series
    """As a share of wealth."""
    weights: pd.DataFrame
    """The shares of wealth that earn the period's return."""
    drifted: pd.DataFrame
    """The shares of wealth as the period closes, before any trade."""


def account(
    weights: pd.DataFrame,
    prices: pd.DataFrame,
    *,
    cost: float = 0.0,
    cash_returns: pd.Series | None = None,
    delay: int = 0,
) -> Account:
    """Follow target weights through prices, which may be daily, monthly or of any other spacing.

    `weights` has a row per trading decision and a column per market. Negative is short, NaN is
    nothing, and the rest of wealth is cash. A target trades at the last row of `prices` on or
    before its date, or `delay` rows later. A market whose price is NaN is closed: it keeps its
    value, and trades at its last price.

    `cost` is the fraction lost of each amount bought or sold. `cash_returns` are dated at the end
    of the period that earns them, on any calendar; cash earns nothing where they are missing.

    A row depends only on the last two targets traded before it. To resume, start from those.
    """
    _check(weights, prices, cost, delay)
    marks = prices[weights.columns].ffill().to_numpy(float)
    trade_rows, targets = _trades(weights, prices.index, delay)
    _check_priced(targets, marks[trade_rows], prices.index[trade_rows], weights.columns)
    cash = _cash_levels(cash_returns, prices.index)

    rows = np.arange(trade_rows[0] + 1 if trade_rows.size else len(prices), len(prices))
    in_force = np.searchsorted(trade_rows, rows) - 1
    held, bought = targets[in_force], trade_rows[in_force]

    opening, wealth_before = drift(
        held, marks[bought], marks[rows - 1], cash[rows - 1] / cash[bought]
    )
    closing, wealth_after = drift(held, marks[bought], marks[rows], cash[rows] / cash[bought])
    ruined = pd.Series(wealth_before <= 0).groupby(in_force).cummax().to_numpy(bool)
    opening[ruined] = closing[ruined] = wealth_before[ruined] = np.nan

    inherited = np.zeros_like(held)
    inherited[1:] = np.nan_to_num(closing[:-1])
    turnover = np.where(bought == rows - 1, np.abs(held - inherited).sum(axis=1), 0.0)
    gross = wealth_after / wealth_before - 1
    dates = prices.index[rows]
    return Account(
        gross=pd.Series(gross, dates),
        net=pd.Series(gross - cost * turnover * (1 + gross), dates),
        turnover=pd.Series(turnover, dates),
        costs=pd.Series(cost * turnover, dates),
        weights=pd.DataFrame(opening, dates, weights.columns),
        drifted=pd.DataFrame(closing, dates, weights.columns),
    )


def drift(
    weights: FloatArray, paid: FloatArray, prices: FloatArray, cash_growth: FloatArray | float = 1.0
) -> tuple[FloatArray, FloatArray]:
    """The shares of wealth, and the wealth, that a unit bought at `paid` has at each row of prices.

    The shares are NaN where no wealth is left.
    """
    paid = np.where(weights == 0, 1.0, paid)
    holdings = np.where(weights == 0, 0.0, weights * (1 + (prices - paid) / np.abs(paid)))
    wealth = holdings.sum(axis=1) + (1 - weights.sum(axis=-1)) * cash_growth
    return holdings / np.where(wealth > 0, wealth, np.nan)[:, None], wealth


def _trades(weights: pd.DataFrame, dates: pd.Index, delay: int) -> tuple[IntArray, FloatArray]:
    """The price rows with a trade that has had time to earn, and the last target for each."""
    if weights.index.empty:
        return np.zeros(0, np.int64), weights.to_numpy(float)
    rows = dates.searchsorted(weights.index, side="right") - 1 + delay
    if rows[0] < 0:
        raise ValueError(f"weights start on {weights.index[0]}, before prices; pass earlier prices")
    kept = np.append(rows[1:] != rows[:-1], True) & (rows < len(dates) - 1)
    return rows[kept], np.nan_to_num(weights.to_numpy(float)[kept])


def _cash_levels(cash_returns: pd.Series | None, dates: pd.Index) -> FloatArray:
    if cash_returns is None or cash_returns.empty:
        return np.ones(len(dates))
    levels = (1 + cash_returns.sort_index().fillna(0.0)).cumprod()
    return np.asarray(levels.reindex(dates, method="ffill").fillna(1.0), dtype=float)


def _check(weights: pd.DataFrame, prices: pd.DataFrame, cost: float, delay: int) -> None:
    if not 0 <= cost < 1:
        raise ValueError(f"cost is a fraction of the amount traded, such as 0.0005; got {cost}")
    if delay < 0:
        raise ValueError(f"delay is 0 or more rows, or trades would look ahead; got {delay}")
    if unknown := [market for market in weights.columns if market not in prices.columns]:
        raise ValueError(f"prices has no column for {unknown}")
    for name, frame in (("weights", weights), ("prices", prices[weights.columns])):
        if not (frame.index.is_monotonic_increasing and frame.index.is_unique):
            raise ValueError(f"{name} need one row per date, oldest first; sort them")
        if np.isinf(frame.to_numpy(float)).any():
            raise ValueError(f"{name} must be finite or NaN")


def _check_priced(
    targets: FloatArray, paid: FloatArray, dates: pd.Index, markets: pd.Index
) -> None:
    for row, column in np.argwhere((targets != 0) & ~(np.abs(paid) > 0))[:1]:
        raise ValueError(
            f"{markets[column]} has no price to trade at on {dates[row]}; give it no weight then"
        )
