"""Describes the predictors: their components through time, and their fit in sample."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.exchange_rates.reading import SOURCES, Sample, read_blocks, read_returns, sample_units
from assets.settings import Settings
from riskmodels.exchange_rates import Block
from riskmodels.exchange_rates.description import component_loadings, in_sample_fits
from riskmodels.exchange_rates.window import FORMS, Form
from riskmodels.walk_forward import month_ends
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.tables import exchange_rates as tables


def _loading_units(settings: Settings) -> list[Unit[Sample]]:
    chosen = settings.exchange_rates
    return sample_units(settings) if chosen and chosen.forms != ("raw",) else []


def _loading_job(context: Context, task: Task[Sample]) -> Job:
    days = month_ends(max(task.span.first, task.spec.start), task.span.last)
    inputs = _read(context, task.symbol, task.spec, task.span)
    describe = partial(component_loadings, days, *inputs, task.spec.windowing)
    return partial(_output, tables.EXCHANGE_RATE_LOADINGS, describe, task.span)


@dataclass(frozen=True)
class _Regressions:
    sample: Sample
    forms: tuple[Form, ...]


def _regression_units(settings: Settings) -> list[Unit[_Regressions]]:
    chosen = settings.exchange_rates
    forms = tuple(form for form in FORMS if chosen and form in chosen.forms)
    units = [unit for unit in sample_units(settings) if unit.spec.blocks]
    return [Unit(unit.scope, _Regressions(unit.spec, forms), unit.inputs) for unit in units]


def _regression_job(context: Context, task: Task[_Regressions]) -> Job:
    sample = task.spec.sample
    span, days = year_ends_and_latest(task, sample.start)
    inputs = _read(context, task.symbol, sample, span)
    describe = partial(in_sample_fits, days, *inputs, task.spec.forms, sample.windowing.months)
    return partial(_output, tables.EXCHANGE_RATE_REGRESSIONS, describe, span)


def _read(
    context: Context, symbol: str, sample: Sample, span: Span
) -> tuple[pd.Series, list[Block]]:
    returns = read_returns(context.store, [symbol], span.last)[symbol]
    return returns, read_blocks(context.store, sample.blocks, span.last)


def _output(table: Table, describe: Callable[[], pd.DataFrame], span: Span) -> Output:
    return Output({table: describe()}, span=span)


EXCHANGE_RATE_LOADINGS = Stage(
    description="The loadings of each block's leading components, in each month's window.",
    tables=(tables.EXCHANGE_RATE_LOADINGS,),
    upstream=SOURCES,
    units=_loading_units,
    jobs=per_task(_loading_job),
    monthly=True,
)

EXCHANGE_RATE_REGRESSIONS = Stage(
    description="The in-sample R-squared of least squares, by predictor set and form.",
    tables=(tables.EXCHANGE_RATE_REGRESSIONS,),
    upstream=SOURCES,
    units=_regression_units,
    jobs=per_task(_regression_job),
    monthly=True,
)
