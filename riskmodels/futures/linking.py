"""Joins the prices of the contracts held into one series whose returns never span two."""

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray


def link_holdings(prices: pd.DataFrame, holdings: pd.DataFrame) -> pd.DataFrame:
    """The position's price on each date of `holdings`, as `choose_holdings` gives them.

    - `close`: the price of the position; in a gradual roll, the average over its contracts.
    - `previous_close`: the price of the same position on the date before; NaN if it had none.
    - `rolled`: whether the position differs from that of the date before.
    - `link`: on such a date, `previous_close` over the last `close`. NaN on other dates, and
      where no positive ratio joins the two.

    The same-contract return is `(close - previous_close) / abs(previous_close)`.
    """
    closes = prices.set_index(["date", "contract"])["close"]
    close = pd.Series(_price(closes, holdings, holdings["date"]), index=holdings.index)
    previous_close = _price(closes, holdings, holdings["date"].shift())
    position = holdings[["contract", "incoming", "share"]].astype(float).fillna(0)
    rolled = position.diff().abs().sum(axis=1) > 0
    link = previous_close / close.shift()
    return holdings[["date"]].assign(
        close=close,
        previous_close=previous_close,
        rolled=rolled,
        link=link.where(rolled & np.isfinite(link) & (link > 0)),
    )


def contract_weights(holdings: pd.DataFrame) -> pd.DataFrame:
    """Date, contract and its weight: the share of the number of contracts held."""
    outgoing = holdings.assign(weight=1 - holdings["share"])
    incoming = holdings.assign(contract=holdings["incoming"], weight=holdings["share"])
    both = pd.concat([outgoing, incoming[incoming["weight"] > 0]])
    rows = both[["date", "contract", "weight"]].astype({"contract": int})
    return rows.sort_values(["date", "contract"], ignore_index=True)


def _price(closes: pd.Series, holdings: pd.DataFrame, dates: pd.Series) -> FloatArray:
    def of(contracts: pd.Series) -> FloatArray:
        keys = pd.MultiIndex.from_arrays([dates, contracts.astype(int)])
        return closes.reindex(keys).to_numpy(float)

    outgoing = of(holdings["contract"])
    incoming = of(holdings["incoming"].fillna(holdings["contract"]))
    return outgoing + holdings["share"].to_numpy() * (incoming - outgoing)
