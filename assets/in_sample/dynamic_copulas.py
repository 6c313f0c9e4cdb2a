"""Fits the time-varying copulas to each pair on each sample."""

from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.fits import IN_SAMPLE_FITS
from assets.in_sample.pairs import SamplePair, sample_pairs
from assets.in_sample.samples import per_sample
from assets.settings import Settings
from riskmodels.conventions import FitError
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.dependence.whole_sample import dynamic_fit, pits
from warehouse.tables import in_sample_copulas as tables


def _units(settings: Settings) -> list[Unit[SamplePair]]:
    return [
        Unit(pair.scope | {"model": model}, pair, pair.inputs)
        for pair in sample_pairs(settings)
        for model in settings.dependence.dynamic
    ]


def _job(context: Context, task: Task[SamplePair]) -> Job:
    return partial(_compute, task.scope["model"], task.spec.read(context.store))


def _compute(model: str, pair: ResidualPair) -> Output:
    try:
        fit, path = dynamic_fit(*pits(pair), model)
        path = path.assign(return_date=pair.dates)
    except FitError as error:
        fit, path = {"status": str(error)}, pd.DataFrame()
    frames = {
        tables.IN_SAMPLE_DYNAMIC_COPULA_FITS: pd.DataFrame([fit | {"n": len(pair.dates)}]),
        tables.IN_SAMPLE_DYNAMIC_COPULAS: path,
    }
    # Each model leaves the other's parameters empty.
    return Output({t: frame.reindex(columns=t.column_names) for t, frame in frames.items()})


IN_SAMPLE_DYNAMIC_COPULAS = Stage(
    description="In-sample: GAS t and GAS Gumbel copulas, with their paths through the sample.",
    tables=(tables.IN_SAMPLE_DYNAMIC_COPULAS, tables.IN_SAMPLE_DYNAMIC_COPULA_FITS),
    upstream=(IN_SAMPLE_FITS,),
    units=_units,
    jobs=per_sample(_job),
)
