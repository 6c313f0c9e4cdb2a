"""Tests the stored forecasts against what followed."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.risk.forecasts import RISK_FORECASTS
from assets.settings import Settings
from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.frames import long_frame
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
    # Every model forecasts the same days, so the ordered rows fold into a block.
    axes = {name: outcomes[name].unique() for name in ("model", "side", "tail_prob")}
    series = outcomes[["loss", "var", "es", "pit"]].to_numpy(float).reshape(-1, len(days), 4)
    stops = days.searchsorted(dates, side="right")
    starts = np.concatenate([np.maximum(stops - _RECENT_DAYS, 0), np.zeros_like(stops)])
    results = [
        run_backtests(ForecastRecord(loss, var, es, tail_prob, pit), starts, np.tile(stops, 2))
        for (*_, tail_prob), (loss, var, es, pit) in zip(
            product(*axes.values()), series.swapaxes(1, 2), strict=True
        )
    ]
    axes |= {"test": list(results[0]), "span": [f"{_RECENT_DAYS}d", "all"], "date": dates}
    shape = [len(labels) for labels in axes.values()]
    values = {
        column.name: np.reshape(
            [getattr(result, column.name) for record in results for result in record.values()],
            shape,
        )
        for column in tables.BACKTESTS.values
    }
    return Output({tables.BACKTESTS: long_frame(axes, **values).assign(symbol=symbol)}, span=span)


def _evaluation_dates(days: pd.DatetimeIndex, span: Span) -> pd.DatetimeIndex:
    """The end of each month with an outcome, or the latest outcome while that month runs."""
    ends = month_end_of(days).unique()
    return ends.where(ends <= pd.Timestamp(span.last), days.max())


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
