"""From daily totals of news, and prices, to each indicator's values and portfolios."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Final

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray, look_up
from riskmodels.news.adjustment import adjusted
from riskmodels.news.indicators import CATALOGUE, CUSUM_ALLOWANCE, Inputs
from riskmodels.news.matrices import lagged
from riskmodels.news.sorts import Legs, Sorting, quantile_returns
from riskmodels.news.stocks import Stocks
from riskmodels.news.styles import style_legs
from riskmodels.news.totals import Totals
from riskmodels.walk_forward import month_ends

ALL_REGIONS: Final = "all"
MAIN_SORT: Final = {"region": ALL_REGIONS, "weighting": "equal", "lag": 0}
_QUINTILES = Sorting()


@dataclass(frozen=True, eq=False)
class NewsFactor:
    """Long frames, dated at month ends. A return is that of the month up to its date."""

    values: pd.DataFrame
    """By symbol: the indicator's value, and the adjusted one that stocks are sorted on."""
    sorts: pd.DataFrame
    """Top less bottom, by region, weighting and lag of the signal."""
    quantiles: pd.DataFrame
    style_scores: pd.DataFrame
    """By benchmark factor: the adjusted value of its long leg less that of its short leg."""

    @property
    def returns(self) -> pd.DataFrame:
        return main_sort(self.sorts)


def main_sort(sorts: pd.DataFrame) -> pd.DataFrame:
    """The factor itself: all regions, equal weights and no lag."""
    is_main = np.all([sorts[name] == value for name, value in MAIN_SORT.items()], axis=0)
    return sorts[is_main].drop(columns=list(MAIN_SORT))


class NewsStudy:
    """`days` comes from `daily_totals`. Month ends run to `last`, by default the last price.

    `prices` has date, symbol and close, and may have market_value, industry and region.
    """

    def __init__(
        self,
        days: pd.DataFrame,
        prices: pd.DataFrame,
        sorting: Sorting = _QUINTILES,
        last: date | None = None,
        cusum_allowance: float = CUSUM_ALLOWANCE,
    ) -> None:
        if days.empty:
            raise ValueError("there is no news")
        last = last or prices["date"].max()
        first = pd.Series([days["day"].min(), prices["date"].min(), pd.Timestamp(last)]).min()
        symbols = pd.Index(sorted({*days["symbol"].unique(), *prices["symbol"].unique()}))
        dates = month_ends(first - pd.offsets.BMonthEnd(), last)
        self._stocks, self._sorting = Stocks.from_prices(prices, dates, symbols), sorting
        self._inputs = Inputs(Totals(days, self._stocks), self._stocks, cusum_allowance)

    def factor(self, indicator: str) -> NewsFactor:
        stocks = self._stocks
        values = look_up(CATALOGUE, indicator, "indicator").measure(self._inputs)
        scores = adjusted(values, stocks)
        by_quantile = pd.DataFrame(quantile_returns(scores, stocks.returns, self._sorting))
        by_quantile.columns += 1
        by_style = pd.DataFrame({name: legs.spread(scores) for name, legs in self._styles.items()})
        return NewsFactor(
            stocks.rows(value=values, adjusted=scores),
            pd.concat(self._sorts(scores), ignore_index=True),
            self._long(by_quantile, "quantile", "simple_return"),
            self._long(by_style, "factor", "score"),
        )

    @cached_property
    def _styles(self) -> dict[str, Legs]:
        return style_legs(self._stocks, self._sorting)

    def _sorts(self, scores: FloatArray) -> Iterator[pd.DataFrame]:
        stocks, sorting = self._stocks, self._sorting

        def earned(legs: Legs, returns: FloatArray, **variant: object) -> pd.DataFrame:
            return legs.earnings(returns, stocks.dates, sorting.cost).assign(**MAIN_SORT | variant)

        for lag in (0, *sorting.lags):
            delayed = np.where(stocks.is_trading, lagged(scores, lag), np.nan)
            yield earned(Legs.of(delayed, sorting), stocks.returns, lag=lag)
        by_value = Legs.of(scores, sorting, stocks.market_value)
        yield earned(by_value, stocks.returns, weighting="value")
        for code, region in enumerate(stocks.regions):
            is_member = stocks.region == code
            ever = is_member.any(axis=0)
            if region != ALL_REGIONS:
                legs = Legs.of(np.where(is_member, scores, np.nan)[:, ever], sorting)
                yield earned(legs, stocks.returns[:, ever], region=region)

    def _long(self, wide: pd.DataFrame, columns: str, name: str) -> pd.DataFrame:
        wide = wide.set_axis(self._stocks.dates).rename_axis(index="date", columns=columns)
        return wide.stack().dropna().reset_index(name=name)
