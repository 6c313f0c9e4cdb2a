"""The benchmark factors: from the stocks' own prices, the user's files, or the markets."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Self

import pandas as pd

from assets.engine.stage import Stage, Unit, UnitRef, per_task, unit_name
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.news.stocks import NEWS_STOCKS
from assets.series.factors import factor_file_job, read_factors
from assets.settings import Settings
from assets.settings.momentum import FactorSeries
from assets.settings.news import News
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import news as tables
from warehouse.tables.record import DELIVERIES, SERVED_SERIES


@dataclass(frozen=True)
class Benchmarks:
    start: date
    names: tuple[str, ...]
    symbols: tuple[str, ...]
    """The markets and indices among them."""
    series: tuple[str, ...]

    @classmethod
    def of(cls, settings: Settings, news: News) -> Self:
        names = news.benchmark_factors
        symbols = tuple(name for name in news.factors or () if name in settings.symbols)
        series = tuple(one.name for one in news.series if one.name in names)
        return cls(settings.start, names, symbols, series)

    def inputs(self, settings: Settings) -> list[UnitRef]:
        files = [(NEWS_SERIES.name, name) for name in self.series]
        return [(NEWS_STOCKS.name, unit_name()), *returns_of(settings, self.symbols), *files]

    def read(self, store: Store, last: date) -> pd.DataFrame:
        """A row for every month end since the start."""
        given = read_factors(store, tables.NEWS_SERIES, self.symbols, self.start, last)
        given = given.reindex(columns=[*self.series, *self.symbols])[pd.Timestamp(self.start) :]
        own = read_own_factors(store, last)
        own = own.drop(columns=given.columns, errors="ignore")
        return given.join(own).reindex(columns=list(self.names)).astype(float)


def read_own_factors(store: Store, last: date) -> pd.DataFrame:
    rows = store.read(tables.NEWS_BENCHMARK_RETURNS, Span(last=last))
    return rows.pivot(index="date", columns="factor", values="simple_return")


def _file_units(settings: Settings) -> list[Unit[FactorSeries]]:
    series = settings.news.series if settings.news else ()
    return [Unit({"series": one.name}, one, [(NEWS_STOCKS.name, unit_name())]) for one in series]


NEWS_SERIES = Stage(
    description="Benchmark factors from the user's files. An edit rebuilds the tests after it.",
    tables=(tables.NEWS_SERIES, DELIVERIES, SERVED_SERIES),
    upstream=(NEWS_STOCKS,),
    is_source=True,
    units=_file_units,
    jobs=per_task(partial(factor_file_job, tables.NEWS_SERIES, "news.series.")),
)

BENCHMARK_STAGES: tuple[Stage, ...] = (*ALL_RETURNS, NEWS_STOCKS, NEWS_SERIES)
