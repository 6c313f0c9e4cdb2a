"""Describes each pair on each sample, by constant copulas and without a model."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.fits import IN_SAMPLE_FITS
from assets.in_sample.pairs import SamplePair, sample_pairs
from assets.in_sample.samples import per_sample
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.conventions import FitError, seed_from
from riskmodels.dependence import FAMILIES
from riskmodels.dependence.model_free import summarise_pair
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.dependence.rolling import rolling_rank_correlation
from riskmodels.dependence.whole_sample import constant_fits, pits
from warehouse.tables import in_sample_copulas as tables


@dataclass(frozen=True)
class _Spec:
    pair: SamplePair
    rank_window: int
    bootstraps: int
    break_dates: tuple[date, ...]

    @property
    def sample(self) -> Sample:
        return self.pair.sample


def _units(settings: Settings) -> list[Unit[_Spec]]:
    shared = settings.dependence
    return [
        Unit(
            pair.scope,
            _Spec(pair, shared.rank_window, shared.bootstraps, shared.break_dates),
            pair.inputs,
        )
        for pair in sample_pairs(settings)
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    return partial(_compute, task.spec, task.spec.pair.read(context.store))


def _compute(spec: _Spec, pair: ResidualPair) -> Output:
    n, seed = len(pair.dates), seed_from(spec.pair.a, spec.pair.b, spec.sample.last)
    try:
        fits, implied = constant_fits(*pits(pair))
        bands, tests = summarise_pair(pair, seed, spec.bootstraps, spec.break_dates)
    except FitError as error:
        failed = pd.DataFrame({"family": FAMILIES, "n": n, "status": str(error)})
        table = tables.IN_SAMPLE_COPULA_FITS
        return Output({table: failed.reindex(columns=table.column_names)})
    ranks = rolling_rank_correlation(pair, spec.rank_window, spec.sample.first)
    rows = {
        tables.IN_SAMPLE_COPULA_FITS: fits.assign(n=n),
        tables.IN_SAMPLE_QUANTILE_DEPENDENCE: bands.merge(implied),
        tables.IN_SAMPLE_DEPENDENCE_TESTS: tests,
        tables.IN_SAMPLE_RANK_CORRELATIONS: ranks.rename(columns={"date": "return_date"}),
    }
    return Output(rows)


IN_SAMPLE_COPULA_FITS = Stage(
    description="In-sample: constant copulas, quantile dependence and tests for breaks.",
    tables=(
        tables.IN_SAMPLE_COPULA_FITS,
        tables.IN_SAMPLE_QUANTILE_DEPENDENCE,
        tables.IN_SAMPLE_DEPENDENCE_TESTS,
        tables.IN_SAMPLE_RANK_CORRELATIONS,
    ),
    upstream=(IN_SAMPLE_FITS,),
    units=_units,
    jobs=per_sample(_job),
)
