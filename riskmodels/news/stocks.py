"""The stocks at each month end: their returns, and what they are sorted and adjusted by."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskmodels.conventions import QUIET_DAYS, BoolArray, FloatArray
from riskmodels.news.matrices import lagged


@dataclass(frozen=True, eq=False)
class Stocks:
    """Each matrix has a row per month end and a column per symbol."""

    dates: pd.DatetimeIndex
    symbols: pd.Index
    days_unpriced: FloatArray
    """From the month's last price to its end. NaN where the stock is not trading by then."""
    returns: FloatArray
    """Over the month, or up to the last price of a stock that stops trading within it."""
    market_value: FloatArray
    industry: FloatArray
    """A number for each industry."""
    region: FloatArray
    """A position in `regions`."""
    regions: pd.Index

    @classmethod
    def from_prices(cls, prices: pd.DataFrame, dates: pd.DatetimeIndex, symbols: pd.Index) -> Self:
        """`prices` has date, symbol and close, and may have market_value, industry and region."""
        rows = prices.reindex(columns=["date", "close", "market_value", "industry", "region"])
        days = pd.DatetimeIndex(rows["date"])
        month = dates.to_period("M").get_indexer(days.to_period("M"))
        rows = rows.assign(month=month, stock=symbols.get_indexer(prices["symbol"]))
        rows = rows[(month >= 0) & (rows["close"] > 0)].sort_values("date", kind="stable")
        rows = rows.drop_duplicates(["month", "stock"], keep="last")

        def spread(values: pd.Series | np.ndarray) -> FloatArray:
            matrix = np.full((len(dates), len(symbols)), np.nan)
            matrix[rows["month"], rows["stock"]] = values
            return matrix

        def last_known(column: str) -> tuple[FloatArray, pd.Index]:
            codes, names = pd.factorize(rows[column], sort=True)
            numbers = pd.DataFrame(spread(np.where(codes < 0, np.nan, codes)))
            return numbers.ffill().to_numpy(), names

        idle = spread((dates[rows["month"]] - pd.DatetimeIndex(rows["date"])).days.to_numpy())
        idle = np.where(idle <= QUIET_DAYS, np.maximum(idle, 0), np.nan)
        close, value = spread(rows["close"]), spread(rows["market_value"].astype(float))
        returns = close / lagged(np.where(np.isnan(idle), np.nan, close)) - 1
        value = np.where(value > 0, value, np.nan)
        return cls(
            dates, symbols, idle, returns, value, last_known("industry")[0], *last_known("region")
        )

    @property
    def is_trading(self) -> BoolArray:
        return ~np.isnan(self.days_unpriced)

    @property
    def market_weights(self) -> FloatArray:
        """Market values, or equal weights in a month that has none."""
        has_none = np.isnan(self.market_value).all(axis=1, keepdims=True)
        return np.where(has_none, 1.0, self.market_value)

    def rows(self, **matrices: FloatArray) -> pd.DataFrame:
        """A row for each month and symbol at which the first matrix has a value."""
        month, stock = np.nonzero(np.isfinite(next(iter(matrices.values()))))
        key = {"date": self.dates[month], "symbol": pd.Categorical.from_codes(stock, self.symbols)}
        return pd.DataFrame(key | {name: one[month, stock] for name, one in matrices.items()})
