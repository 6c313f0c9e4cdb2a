"""A made-up futures curve whose law is known."""

import numpy as np
import pandas as pd

from riskmodels.books.holdings import positions_of
from riskmodels.books.prices import MarketPrices

LISTED = 8


def covariance():
    """Of the log moves by place on the curve: a level, a slope that dies out, and noise."""
    slope = 0.008 * np.exp(-np.arange(LISTED) / 3)
    return 0.012**2 + np.outer(slope, slope) + 0.0006**2 * np.eye(LISTED)


def curve(days, seed, first="2019-01-01"):
    """Monthly contracts by date. Each trades to the end of the month before its delivery."""
    dates = pd.bdate_range(first, periods=days)
    months = (dates.year * 12 + dates.month).to_numpy()
    moves = np.random.default_rng(seed).multivariate_normal(np.zeros(LISTED), covariance(), days)
    prices = np.full((days, months[-1] - months[0] + LISTED), np.nan)
    listed = 70 * 1.004 ** np.arange(LISTED)
    for day, front in enumerate(months - months[0]):
        if day and months[day] != months[day - 1]:
            listed = np.append(listed[1:], listed[-1] * 1.004)
        listed = prices[day, front : front + LISTED] = listed * np.exp(moves[day])
    numbers = months[0] + np.arange(prices.shape[1])
    return pd.DataFrame(prices, dates, numbers // 12 * 100 + numbers % 12 + 1).round(4)


def market_of(contracts):
    """Its own series holds the second contract."""
    prices, rows = contracts.to_numpy(), np.arange(len(contracts))
    second = (contracts.notna().cumsum(axis=1) == 2).to_numpy().argmax(axis=1)
    growth = np.append(1, prices[rows[1:], second[:-1]] / prices[rows[:-1], second[:-1]])
    series = {"close": prices[rows, second], "adjusted_close": growth.cumprod(), "doubtful": False}
    return MarketPrices(pd.DataFrame(series, contracts.index), contracts)


def positions(day, *rows):
    """Each row names what differs from lots of 1,000 in a contract of OIL."""
    usual = {"date": pd.Timestamp(day), "member": "OIL", "basis": "contract", "multiplier": 1000}
    named = [usual | {"instrument": f"P{number}"} | row for number, row in enumerate(rows)]
    return positions_of(pd.DataFrame(named))


def amounts(day, **sizes):
    rows = [
        {"instrument": m, "member": m, "basis": "amount", "amount": a} for m, a in sizes.items()
    ]
    return positions(day, *rows)
