"""The slope of the futures curve beside the contract held."""

import numpy as np
import pandas as pd

from riskmodels.futures.delivery import month_number


def annualised_carry(pairs: pd.DataFrame) -> pd.Series:
    """The log return over a year if the curve stood still: positive in backwardation.

    `pairs` has contract, close, carry_contract and carry_close. The carry contract may be the
    earlier or the later one. NaN where a price is missing or not positive.
    """
    years = (month_number(pairs["carry_contract"]) - month_number(pairs["contract"])) / 12
    usable = (pairs["close"] > 0) & (pairs["carry_close"] > 0) & (years != 0)
    return np.log((pairs["close"] / pairs["carry_close"]).where(usable)) / years


def carry_pairs(prices: pd.DataFrame, holdings: pd.DataFrame) -> pd.DataFrame:
    """Each date's contract with the next one priced that day or, failing that, the one before."""
    curve = prices[["date", "contract", "close"]].dropna().sort_values(["date", "contract"])
    by_date = curve.groupby("date")[["contract", "close"]]
    neighbour = by_date.shift(-1).fillna(by_date.shift(1)).add_prefix("carry_")
    pairs = pd.concat([curve, neighbour], axis=1).dropna().astype({"carry_contract": int})
    return holdings[["date", "contract"]].merge(pairs)
