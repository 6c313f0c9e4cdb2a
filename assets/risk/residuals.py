"""Runs the stored fits forward to standardise each day's return out of sample."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.market_data.reading import read_log_returns
from assets.risk.volatility_fits import VOLATILITY_FITS, Walk, read_fits
from assets.settings import Settings
from riskmodels.forecasting.filtering import WindowFit, out_of_sample_residuals
from riskmodels.frames import stack
from riskmodels.walk_forward import Refit
from warehouse.tables import risk as tables


def _units(settings: Settings) -> list[Unit[Walk]]:
    return [
        Unit(unit.scope, unit.spec, [(VOLATILITY_FITS.name, unit.name)])
        for unit in VOLATILITY_FITS.units(settings)
    ]


def _jobs(context: Context, tasks: Sequence[Task[Walk]]) -> Iterator[Job]:
    for task in tasks:
        usable = read_log_returns(context.store, task.symbol, task.span.last).dropna()
        plan = task.spec.refits(usable, task.span)
        names = [unit.scope["filter"] for unit in task.units]
        fits = {name: read_fits(context.store, task.symbol, name, plan) for name in names}
        yield partial(_compute, task, usable, plan, fits)


def _compute(
    task: Task[Walk],
    usable: pd.Series,
    plan: Sequence[Refit],
    fits: Mapping[str, Mapping[pd.Timestamp, WindowFit]],
) -> Output:
    by_filter = {
        name: out_of_sample_residuals(usable, plan, [by_date[refit.date] for refit in plan])
        for name, by_date in fits.items()
    }
    rows = task.span.not_before(task.spec.start).clip(stack(by_filter, "filter"))
    return Output({tables.RESIDUALS: rows.assign(symbol=task.symbol)})


RESIDUALS = Stage(
    name="residuals",
    group="residuals",
    description="Each return standardised by the mean and volatility forecast the day before.",
    tables=(tables.RESIDUALS,),
    upstream=(VOLATILITY_FITS,),
    units=_units,
    jobs=_jobs,
    by_symbol=True,
)
