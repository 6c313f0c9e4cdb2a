"""Tests the stored forecasts against what followed."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.risk.forecasts import RISK_FORECASTS
from assets.settings import Settings
from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.walk_forward import month_end_of
from warehouse.span import Span
from warehouse.tables import risk as tables

_RECENT_DAYS = 250

# A move through a price of zero has no log return, and so no PIT: it lies beyond any forecast.
_OUTCOMES = """
    SELECT o.model, side, tail_prob, outcome_date, loss, var, es,
           coalesce(CASE side WHEN 'long' THEN 1 - pit ELSE pit END, breach::DOUBLE) AS pit
    FROM forecast_outcomes o
    LEFT JOIN forecast_pits p ON p.symbol = $1 AND p.model = o.model AND p.date = outcome_date
    WHERE o.symbol = $1 AND list_contains($2, o.model) AND outcome_date <= $3
    ORDER BY o.model, side, tail_prob, outcome_date
"""


def _units(settings: Settings) -> list[Unit[None]]:
    return [
        Unit(unit.scope, None, [(RISK_FORECASTS.name, unit.name)])
        for unit in RISK_FORECASTS.units(settings)
    ]


def _jobs(context: Context, tasks: Sequence[Task[None]]) -> Iterator[Job]:
    for task in tasks:
        # Whole months, since each month's one row moves on from day to day until the month ends.
        month_end = (pd.Timestamp(task.span.last) + pd.offsets.MonthEnd(0)).date()
        span = Span(task.span.first.replace(day=1), min(month_end, task.through))
        models = [unit.scope["model"] for unit in task.units]
        outcomes = context.store.query(_OUTCOMES, task.symbol, models, span.last)
        yield partial(_compute, task.symbol, span, outcomes)


def _compute(symbol: str, span: Span, outcomes: pd.DataFrame) -> Output:
    days = pd.DatetimeIndex(outcomes["outcome_date"].unique()).sort_values()
    dates = _evaluation_dates(days[days >= pd.Timestamp(span.first)], span)
    if dates.empty:
        return Output(span=span)
    frames = [
        _backtest(rows, tail_prob, dates).assign(model=model, side=side, tail_prob=tail_prob)
        for (model, side, tail_prob), rows in outcomes.groupby(["model", "side", "tail_prob"])
    ]
    return Output({tables.BACKTESTS: pd.concat(frames).assign(symbol=symbol)}, span=span)


def _evaluation_dates(days: pd.DatetimeIndex, span: Span) -> pd.DatetimeIndex:
    """The end of each month with an outcome, or the latest outcome while that month runs."""
    ends = month_end_of(days).unique()
    return ends.where(ends <= pd.Timestamp(span.last), days.max())


def _backtest(rows: pd.DataFrame, tail_prob: float, dates: pd.DatetimeIndex) -> pd.DataFrame:
    loss, var, es, pit = (rows[name].to_numpy(float) for name in ("loss", "var", "es", "pit"))
    stops = rows["outcome_date"].searchsorted(dates, side="right")
    starts = np.concatenate([np.maximum(stops - _RECENT_DAYS, 0), np.zeros_like(stops)])
    results = run_backtests(
        ForecastRecord(loss, var, es, tail_prob, pit), starts, np.tile(stops, 2)
    )
    index = pd.MultiIndex.from_product(
        [list(results), [f"{_RECENT_DAYS}d", "all"], dates], names=["test", "span", "date"]
    )
    values = {
        column.name: np.concatenate([getattr(result, column.name) for result in results.values()])
        for column in tables.BACKTESTS.values
    }
    return index.to_frame(index=False).assign(**values)


BACKTESTS = Stage(
    name="backtests",
    group="backtests",
    description="Coverage, independence and ES tests over the last 250 days and all history.",
    tables=(tables.BACKTESTS,),
    upstream=(RISK_FORECASTS,),
    units=_units,
    jobs=_jobs,
    by_symbol=True,
)
