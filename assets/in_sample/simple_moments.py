"""Describes each series' simple returns, which are what a portfolio earns, by day or month."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.samples import per_sample
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from assets.settings.in_sample import Period, Sample
from riskmodels.diagnostics import describe
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends
from warehouse.tables import in_sample as tables


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    period: Period


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen = settings.in_sample
    return [
        Unit(
            {"sample": sample.name, "symbol": symbol, "period": period},
            _Spec(sample, period),
            returns_of(settings, [symbol]),
        )
        for sample in chosen.samples
        for symbol in chosen.symbols_among(settings.symbols)
        for period in chosen.simple_returns
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    panel = read_panel(context.store, [task.symbol], task.spec.sample.last)
    return partial(_compute, task.spec, panel)


def _compute(spec: _Spec, panel: Panel) -> Output:
    returns = _returns(spec, panel)[pd.Timestamp(spec.sample.first) :].dropna()
    dates = {"first_return": returns.index.min(), "last_return": returns.index.max()}
    return Output({tables.IN_SAMPLE_SIMPLE_MOMENTS: pd.DataFrame([describe(returns) | dates])})


def _returns(spec: _Spec, panel: Panel) -> pd.Series:
    days = pd.DatetimeIndex(panel.levels.index)
    if days.empty:
        return pd.Series(index=days, dtype=float)
    if spec.period == "daily":
        return panel.moves(days).iloc[:, 0]
    prices = panel.live_marks(month_ends(days[0], spec.sample.last)).iloc[:, 0]
    return prices / prices.shift() - 1


IN_SAMPLE_SIMPLE_MOMENTS = Stage(
    description="In-sample: moments and extremes of daily or monthly simple returns.",
    tables=(tables.IN_SAMPLE_SIMPLE_MOMENTS,),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_sample(_job),
)
