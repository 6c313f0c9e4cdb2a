"""Turns Yahoo's split-adjusted bars into prices as traded, with links across the actions.

A price as traded never changes, so a new split or dividend leaves the stored history alone.
"""

from typing import Final

import numpy as np
import pandas as pd

PRICES: Final = ["close", "high", "low"]

_SINGLE_PRECISION: Final = 2e-7
_SMALLEST_EVIDENT_SPLIT: Final = np.log(1.5)


def later_splits(bars: pd.DataFrame) -> pd.Series:
    """What Yahoo has divided each day's values by."""
    ratio, close = bars["split_ratio"], bars["close"].where(bars["close"] > 0)
    size, move = np.log(ratio), np.log(close.bfill() / close.ffill().shift())
    # Yahoo can list a split before it adjusts the history, which then still shows the jump.
    pending = (size.abs() >= _SMALLEST_EVIDENT_SPLIT) & ((move + size).abs() < size.abs() / 4)
    return ratio.mask(pending, 1.0)[::-1].cumprod()[::-1].shift(-1, fill_value=1.0)


def without_noise(values: pd.DataFrame) -> pd.DataFrame:
    """Yahoo serves single precision: 32.04999923706055 stands for 32.05."""
    shortest = values
    for decimals in range(10, -1, -1):
        rounded = values.round(decimals)
        shortest = shortest.mask(
            (rounded - values).abs() <= _SINGLE_PRECISION * values.abs(), rounded
        )
    return shortest


def linked(prices: pd.DataFrame, actions: pd.DataFrame) -> pd.DataFrame:
    """Adds the links that make each day's return that of a holder, dividend included."""
    close = prices["close"]
    link = pd.Series(np.nan, prices.index)
    event = pd.Series(None, prices.index, dtype="str")
    # An action on a day without a price shows in the next one.
    for row, due in actions.groupby(prices.index.searchsorted(actions.index)):
        if not 0 < row < len(prices):
            continue
        shares = due["split_ratio"].cumprod()
        split, cash = shares.iloc[-1], (shares * due["dividend"]).sum()
        price = close.iloc[row]
        link.iloc[row] = price / (price * split + cash) if price > 0 else 1 / split
        event.iloc[row] = "dividend" if split == 1 else "split"
    return prices.assign(link=link, event=event)
