"""The benchmark factors that prices and market values alone can give."""

from typing import Final

import numpy as np
import pandas as pd

from riskmodels.news.matrices import lagged, weighted_mean
from riskmodels.news.sorts import Legs, Sorting
from riskmodels.news.stocks import Stocks

MARKET: Final = "market"
STYLES: Final = ("size", "momentum", "reversal", "low_volatility")
_YEAR = 12


def style_legs(stocks: Stocks, sorting: Sorting) -> dict[str, Legs]:
    """Long the small, the year's winners but for its last month, that month's losers, the calm."""
    year = np.stack([lagged(stocks.returns, lag) for lag in range(_YEAR)])
    scores = (-stocks.market_value, np.prod(1 + year[1:], axis=0), -year[0], -year.std(axis=0))
    return {
        name: Legs.of(np.where(stocks.is_trading, score, np.nan), sorting)
        for name, score in zip(STYLES, scores, strict=True)
    }


def benchmark_returns(stocks: Stocks, sorting: Sorting) -> pd.DataFrame:
    """A row per factor and month: the market, weighted by value if it can be, and the styles."""
    factors = {MARKET: weighted_mean(stocks.returns, lagged(stocks.market_weights))}
    for name, legs in style_legs(stocks, sorting).items():
        months = legs.earnings(stocks.returns, stocks.dates, 0.0)
        factors[name] = months.set_index("date")["simple_return"]
    wide = pd.DataFrame(factors, stocks.dates).rename_axis(index="date", columns="factor")
    return wide.stack().dropna().reset_index(name="simple_return")
