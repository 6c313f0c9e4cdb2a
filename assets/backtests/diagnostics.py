"""Describes each market's returns, and asks whether its filters and tail laws fit."""

from collections.abc import Mapping
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.forecasts.risk_forecasts import RISK_FORECASTS
from assets.market_data.reading import read_log_returns
from assets.residuals.residuals import RESIDUALS
from assets.settings import Settings
from riskmodels.conventions import FloatArray
from riskmodels.diagnostics import describe
from riskmodels.diagnostics.battery import normality_and_serial_tests
from riskmodels.diagnostics.uniformity import goodness_of_each_fit
from warehouse.span import Span
from warehouse.tables import backtests as tables
from warehouse.tables import residuals as residual_tables
from warehouse.tables.forecasts import FORECAST_PITS


def _units(settings: Settings) -> list[Unit[date]]:
    inputs: dict[str, list] = {symbol: [] for symbol in settings.symbols}
    for stage in DIAGNOSTICS.upstream:
        for unit in stage.units(settings):
            inputs[unit.scope["symbol"]].append((stage.name, unit.name))
    return [Unit({"symbol": symbol}, settings.start, refs) for symbol, refs in inputs.items()]


def _job(context: Context, task: Task[date]) -> Job:
    span, dates = year_ends_and_latest(task, task.spec)
    so_far = Span(task.spec, span.last)
    returns, _ = read_log_returns(context.store, task.symbol, span.last)
    residuals = context.store.read(residual_tables.RESIDUALS, so_far, symbol=task.symbol)
    pits = context.store.read(FORECAST_PITS, so_far, symbol=task.symbol)
    samples = {"returns": returns[pd.Timestamp(task.spec) :].dropna()}
    samples |= dict(list(residuals.set_index("date").groupby("filter")["z"]))
    by_model = dict(list(pits.set_index("date").groupby("model")["pit"]))
    return partial(_compute, span, dates, samples, by_model)


def _compute(
    span: Span,
    dates: pd.DatetimeIndex,
    samples: Mapping[str, pd.Series],
    pits: Mapping[str, pd.Series],
) -> Output:
    statistics, results = [], []
    for day in dates:
        described, fitted = _up_to(day, samples), _up_to(day, pits)
        found = [
            *map(normality_and_serial_tests, described.values()),
            *goodness_of_each_fit(list(fitted.values())),
        ]
        for (series, values), tests in zip(
            (*described.items(), *fitted.items()), found, strict=True
        ):
            key = {"series": series, "date": day, "n": len(values)}
            if series in described:
                statistics.append(key | describe(values))
            results += [key | {"test": name} | test._asdict() for name, test in tests.items()]
    rows = {tables.DIAGNOSTICS: pd.DataFrame(results), tables.MOMENTS: pd.DataFrame(statistics)}
    return Output(rows, span=span)


def _up_to(day: pd.Timestamp, histories: Mapping[str, pd.Series]) -> dict[str, FloatArray]:
    """The values of those that have begun."""
    ends = {name: history.index.searchsorted(day, "right") for name, history in histories.items()}
    return {name: histories[name].to_numpy()[:end] for name, end in ends.items() if end}


DIAGNOSTICS: Stage[date] = Stage(
    description="Moments, normality, serial dependence and goodness of fit, year by year.",
    tables=(tables.DIAGNOSTICS, tables.MOMENTS),
    upstream=(RESIDUALS, RISK_FORECASTS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
