"""Adds a news factor to mixes of the benchmark factors, and times those factors by the news."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.news.benchmarks import BENCHMARK_STAGES, Benchmarks, read_own_factors
from assets.news.indicators import NEWS_INDICATORS
from assets.settings import Settings
from riskmodels.news.mixes import Mixing, mix_returns, mix_weights
from riskmodels.news.styles import STYLES
from warehouse.span import Span
from warehouse.tables import news as tables

_MONTHS_BEHIND_A_COST = 2


@dataclass(frozen=True)
class _Spec:
    benchmarks: Benchmarks
    mixing: Mixing
    cost: float


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if (news := settings.news) is None:
        return []
    benchmarks = Benchmarks.of(settings, news)
    spec = _Spec(benchmarks, Mixing(news.min_months, news.risk_aversion), news.cost)
    inputs = benchmarks.inputs(settings)
    return [
        Unit({"indicator": name}, spec, [(NEWS_INDICATORS.name, name), *inputs])
        for name in news.mixed_indicators
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    store, known, indicator = context.store, Span(last=task.span.last), task.scope["indicator"]
    factors = task.spec.benchmarks.read(store, known.last)
    months = factors.index
    news = store.read(tables.NEWS_FACTOR_RETURNS, known, indicator=indicator).set_index("date")
    scores = store.read(tables.NEWS_TIMING_SCORES, known, indicator=indicator)
    styles, scores = (
        wide.reindex(index=months, columns=list(STYLES)).astype(float)
        for wide in (
            read_own_factors(store, known.last),
            scores.pivot(index="date", columns="factor", values="score"),
        )
    )
    first = months.searchsorted(pd.Timestamp(task.span.first)) - _MONTHS_BEHIND_A_COST
    returns = news["simple_return"].reindex(months).rename(indicator)
    return partial(_mix, returns, factors, styles, scores, months[max(first, 0) :], task.spec)


def _mix(
    news: pd.Series,
    factors: pd.DataFrame,
    styles: pd.DataFrame,
    scores: pd.DataFrame,
    dates: pd.DatetimeIndex,
    spec: _Spec,
) -> Output:
    weights = mix_weights(news, factors, styles, scores, dates, spec.mixing)
    returns = mix_returns(weights, factors.combine_first(styles).join(news), spec.cost)
    note = None
    if len(dates) and not weights["date"].eq(dates[-1]).any():
        note = (
            f"the latest month has no mix, which needs {spec.mixing.min_months} months up to it "
            "with returns of the indicator and of the benchmark factors"
        )
    return Output({tables.NEWS_MIX_WEIGHTS: weights, tables.NEWS_MIX_RETURNS: returns}, note)


NEWS_MIX_WEIGHTS = Stage(
    description="Three mixes of factors with a news factor and without, and factor timing.",
    tables=(tables.NEWS_MIX_WEIGHTS, tables.NEWS_MIX_RETURNS),
    upstream=(*BENCHMARK_STAGES, NEWS_INDICATORS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
