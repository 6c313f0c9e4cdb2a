"""Keeps the filter's fit in each window of the frozen backtests, with tests of its residuals."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from assets.backtests.frozen_backtests import FROZEN_BACKTESTS, windows_due
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS
from assets.market_data.reading import read_log_returns
from assets.settings import Settings
from assets.settings.backtests import Frozen
from riskmodels.conventions import FitError, FloatArray
from riskmodels.diagnostics.battery import ljung_box_tests
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.statuses import failed
from warehouse.tables import backtests as tables


@dataclass(frozen=True)
class _Spec:
    start: date
    design: Frozen


def _units(settings: Settings) -> list[Unit[_Spec]]:
    design = settings.backtests.frozen
    tested = FROZEN_BACKTESTS.units(settings) if design.keep_fits else ()
    scopes = (({**unit.scope, "filter": design.filter}, unit.inputs) for unit in tested)
    return [Unit(scope, _Spec(settings.start, design), inputs) for scope, inputs in scopes]


def _job(context: Context, task: Task[_Spec]) -> Job:
    history = ReturnHistory.of(*read_log_returns(context.store, task.symbol, task.span.last))
    return partial(_compute, task.spec.design, history, max(task.spec.start, task.span.first))


def _compute(design: Frozen, history: ReturnHistory, first: date) -> Output:
    rows = []
    for window in windows_due(design, history.dates, first):
        fitted = slice(window.start, window.start + design.fit_days)
        found = _measures(design.filter, history.returns[fitted], history.ranges[fitted])
        rows += [(window.date, *measure) for measure in found]
    columns = ["date", "measure", "value", "p_value", "status"]
    return Output({tables.FROZEN_FITS: pd.DataFrame(rows, columns=columns)})


def _measures(
    name: str, returns: FloatArray, ranges: FloatArray
) -> list[tuple[str, float, float, str]]:
    model = FILTERS[name]
    try:
        fit = model.fit(returns, ranges)
    except FitError as error:
        return [("log_likelihood", np.nan, np.nan, failed("filter", error))]
    values = {"log_likelihood": fit.log_likelihood, **fit.parameters}
    tests = ljung_box_tests(model.run(fit.parameters, returns, ranges).standardise(returns))
    return [
        *((measure, value, np.nan, fit.status) for measure, value in values.items()),
        *((measure, *test, fit.status) for measure, test in tests.items()),
    ]


FROZEN_FITS = Stage(
    description="The filter's parameters and Ljung-Box tests in each window of the frozen design.",
    tables=(tables.FROZEN_FITS,),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_task(_job),
)
