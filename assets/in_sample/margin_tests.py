"""Tests the margin of each paired market on each sample."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.samples import per_sample, read_history
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.conventions import OK, FitError, seed_from
from riskmodels.diagnostics.result import NOT_COMPUTABLE
from riskmodels.distributions import SkewedT
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample.margins import cramer_von_mises
from warehouse.tables import in_sample_copulas as tables


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    filter: str
    bootstraps: int


def _units(settings: Settings) -> list[Unit[_Spec]]:
    return [
        Unit(
            {"sample": sample.name, "symbol": symbol},
            _Spec(sample, name, settings.dependence.bootstraps),
            returns_of(settings, [symbol]),
        )
        for sample in settings.in_sample.samples
        for symbol, name in settings.in_sample.copula_margins.items()
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    history = read_history(context.store, task.spec.sample, task.symbol)
    return partial(_compute, task.spec, history, seed_from(task.symbol, task.spec.sample.last))


def _compute(spec: _Spec, history: ReturnHistory, seed: int) -> Output:
    try:
        test = cramer_von_mises(FILTERS[spec.filter], SkewedT, history, spec.bootstraps, seed)
        status = OK
    except FitError as error:
        test, status = NOT_COMPUTABLE, str(error)
    row = test._asdict() | {"filter": spec.filter, "status": status}
    return Output({tables.IN_SAMPLE_MARGIN_TESTS: pd.DataFrame([row])})


IN_SAMPLE_MARGIN_TESTS = Stage(
    description="In-sample: whether the margins of the copulas fit, allowing for their estimation.",
    tables=(tables.IN_SAMPLE_MARGIN_TESTS,),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_sample(_job),
)
