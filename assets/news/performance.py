"""Scores the news factors so far, and tests whether they are more than luck or known factors."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.news.benchmarks import BENCHMARK_STAGES, Benchmarks
from assets.news.indicators import NEWS_INDICATORS
from assets.news.mixes import NEWS_MIX_WEIGHTS
from assets.settings import Settings
from riskmodels.news.evaluation import factor_hurdles, score_mixes, score_sorts, span_factors
from riskmodels.news.factors import main_sort
from warehouse.span import Span
from warehouse.tables import news as tables


@dataclass(frozen=True)
class _Spec:
    benchmarks: Benchmarks
    block: int
    draws: int


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if (news := settings.news) is None:
        return []
    benchmarks = Benchmarks.of(settings, news)
    inputs = benchmarks.inputs(settings)
    inputs += [(NEWS_INDICATORS.name, name) for name in news.indicators]
    inputs += [(NEWS_MIX_WEIGHTS.name, name) for name in news.mixed_indicators]
    return [Unit({}, _Spec(benchmarks, news.block, news.draws), inputs)]


def _job(context: Context, task: Task[_Spec]) -> Job:
    span, dates = year_ends_and_latest(task, task.spec.benchmarks.start)
    sorts, mixes = (
        context.store.read(table, Span(last=span.last))
        for table in (tables.NEWS_SORT_RETURNS, tables.NEWS_MIX_RETURNS)
    )
    factors = task.spec.benchmarks.read(context.store, span.last)
    return partial(_evaluate, sorts, mixes, factors, dates, span, task.spec)


def _evaluate(
    sorts: pd.DataFrame,
    mixes: pd.DataFrame,
    factors: pd.DataFrame,
    dates: pd.DatetimeIndex,
    span: Span,
    spec: _Spec,
) -> Output:
    frames = defaultdict(list)
    for day in dates[dates >= sorts["date"].min()]:
        so_far = sorts[sorts["date"] <= day]
        returns = main_sort(so_far).pivot(index="date", columns="indicator", values="simple_return")
        terms, tests = span_factors(returns, factors[:day].dropna(axis=1, how="all"))
        for table, rows in {
            tables.NEWS_PERFORMANCE: score_sorts(so_far),
            tables.NEWS_HURDLES: factor_hurdles(returns, spec.block, spec.draws),
            tables.NEWS_REGRESSIONS: terms,
            tables.NEWS_SPANNING_TESTS: tests,
            tables.NEWS_MIX_PERFORMANCE: score_mixes(
                mixes[mixes["date"] <= day], spec.block, spec.draws
            ),
        }.items():
            frames[table].append(rows.assign(date=day))
    return Output({table: pd.concat(parts) for table, parts in frames.items()}, span=span)


NEWS_PERFORMANCE = Stage(
    description="The news factors' scores, multiple-testing hurdles and spanning tests.",
    tables=(
        tables.NEWS_PERFORMANCE,
        tables.NEWS_HURDLES,
        tables.NEWS_REGRESSIONS,
        tables.NEWS_SPANNING_TESTS,
        tables.NEWS_MIX_PERFORMANCE,
    ),
    upstream=(*BENCHMARK_STAGES, NEWS_INDICATORS, NEWS_MIX_WEIGHTS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
