"""Describes each series' returns over each sample."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.samples import per_sample, read_history, rows_of_tests
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.diagnostics import describe
from riskmodels.diagnostics.battery import normality_and_serial_tests
from riskmodels.forecasting.history import ReturnHistory
from warehouse.declarations import Table
from warehouse.tables import in_sample as tables


@dataclass(frozen=True)
class _Spec:
    sample: Sample


def _units(settings: Settings) -> list[Unit[_Spec]]:
    return [
        Unit({"sample": each.name, "symbol": symbol}, _Spec(each), returns_of(settings, [symbol]))
        for each in settings.in_sample.samples
        for symbol in settings.in_sample.symbols_among(settings.symbols)
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    return partial(_compute, read_history(context.store, task.spec.sample, task.symbol))


def _compute(history: ReturnHistory) -> Output:
    return Output(described(history))


def described(history: ReturnHistory) -> dict[Table, pd.DataFrame]:
    moments = describe(history.returns) | {
        "median": pd.Series(history.returns).median(),
        "first_return": history.dates.min(),
        "last_return": history.dates.max(),
    }
    return {
        tables.IN_SAMPLE_MOMENTS: pd.DataFrame([moments]),
        tables.IN_SAMPLE_RETURN_TESTS: rows_of_tests(normality_and_serial_tests(history.returns)),
    }


IN_SAMPLE_MOMENTS = Stage(
    description="In-sample: moments, extremes, normality and serial dependence of returns.",
    tables=(tables.IN_SAMPLE_MOMENTS, tables.IN_SAMPLE_RETURN_TESTS),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_sample(_job),
)
