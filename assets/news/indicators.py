"""Measures each news indicator, and sorts the stocks on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from itertools import groupby

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, unit_name
from assets.news.events import Clock, Filters, read_daily_totals
from assets.news.sources import NEWS_DAYS
from assets.news.stocks import NEWS_STOCKS, last_month_end
from assets.settings import Settings
from riskmodels.news import NewsStudy, Sorting
from riskmodels.news.indicators import CATALOGUE
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import news as tables
from warehouse.tables.news_sources import FEED

_NEEDS_EVENTS = "daily means do not show how many events there were, nor their signs and spread"
_INFERRED = '. The feed has dates alone and one row a stock and day; kind = "events" overrules this'


@dataclass(frozen=True)
class _Spec:
    start: date
    kind: str | None
    clock: Clock
    filters: Filters
    sorting: Sorting
    cusum_allowance: float


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if (news := settings.news) is None:
        return []
    clock, filters = Clock.of(news), Filters.of(news)
    spec = _Spec(settings.start, news.kind, clock, filters, news.sorting, news.cusum_allowance)
    inputs = [(NEWS_DAYS.name, FEED), (NEWS_STOCKS.name, unit_name())]
    return [Unit({"indicator": name}, spec, inputs) for name in news.indicators]


def _jobs(context: Context, tasks: Sequence[Task[_Spec]]) -> Iterator[Job]:
    """Made here, one at a time: the indicators share their totals, and each has many rows."""
    for last, alike in groupby(tasks, lambda task: task.span.last):
        feed = _Feed(context.store, tasks[0].spec, last)
        for task in alike:
            yield feed.job(task.scope["indicator"], task.span)


@dataclass
class _Feed:
    store: Store
    spec: _Spec
    last: date

    def job(self, indicator: str, span: Span) -> Job:
        start = self.spec.start
        if self.last < start or last_month_end(self.last) < start:
            return Output
        if self._study is None:
            return partial(Output, note="no event on record passes the filters of [news]")
        if CATALOGUE[indicator].needs_events and self._is_daily_means:
            return partial(Output, note=_NEEDS_EVENTS + ("" if self.spec.kind else _INFERRED))
        factor = self._study.factor(indicator)
        rows = {
            tables.NEWS_INDICATORS: factor.values,
            tables.NEWS_FACTOR_RETURNS: factor.returns,
            tables.NEWS_SORT_RETURNS: factor.sorts,
            tables.NEWS_QUANTILE_RETURNS: factor.quantiles,
            tables.NEWS_TIMING_SCORES: factor.style_scores,
        }
        rows = {table: Span(start).clip(frame) for table, frame in rows.items()}
        note = self._why_empty(indicator, rows[tables.NEWS_INDICATORS], factor.returns)
        return partial(Output, {table: span.clip(frame) for table, frame in rows.items()}, note)

    def _why_empty(self, indicator: str, values: pd.DataFrame, returns: pd.DataFrame) -> str | None:
        if values.empty and indicator.startswith("VOL_REL"):
            return f"no event has a relevance above {self.spec.filters.broad_relevance:g}"
        if values.empty:
            return "there are too few events or months of returns since the start"
        if returns.empty:
            return (
                f"there are values but no sorts, which need {self.spec.sorting.min_stocks} stocks "
                "that differ in value and are priced at two month ends. Check that the feed and "
                "the prices name the stocks alike"
            )
        return None

    @cached_property
    def _is_daily_means(self) -> bool:
        if self.spec.kind:
            return self.spec.kind == "daily_means"
        return self.store.query("FROM news_days WHERE has_single_events LIMIT 1").empty

    @cached_property
    def _study(self) -> NewsStudy | None:
        spec, last = self.spec, last_month_end(self.last)
        # A day whose scores cancel out is still a day with news.
        filters = replace(spec.filters, keep_neutral=True) if self._is_daily_means else spec.filters
        days = read_daily_totals(self.store, spec.clock, filters, last)
        if not days["events"].any():
            return None
        prices = self.store.query(
            """SELECT price_date AS date, symbol, close, market_value, industry, region
            FROM news_stocks WHERE news_stocks.date <= ?""",
            last,
        )
        return NewsStudy(days, prices, spec.sorting, last, spec.cusum_allowance)


NEWS_INDICATORS = Stage(
    description="Every news indicator by stock and month, and the long-short sorts on it.",
    tables=(
        tables.NEWS_INDICATORS,
        tables.NEWS_FACTOR_RETURNS,
        tables.NEWS_SORT_RETURNS,
        tables.NEWS_QUANTILE_RETURNS,
        tables.NEWS_TIMING_SCORES,
    ),
    upstream=(NEWS_DAYS, NEWS_STOCKS),
    units=_units,
    jobs=_jobs,
    monthly=True,
)
