"""Describes each pair's whole sample without a model, as of the latest month end."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.dependence.reading import BOTH_RESIDUALS, Pairing, PairReader, pairings, per_pair
from assets.engine.cadence import latest_month_end
from assets.engine.stage import Job, Output, Stage, Task, Unit
from assets.settings import Settings
from riskmodels.conventions import FitError, seed_from
from riskmodels.dependence.model_free import summarise_pair
from riskmodels.dependence.pairs import ResidualPair
from warehouse.span import Span
from warehouse.tables import dependence as tables


@dataclass(frozen=True)
class _Spec:
    pairing: Pairing
    bootstraps: int
    break_dates: tuple[date, ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    section = settings.dependence
    return [
        Unit(each.scope, _Spec(each, section.bootstraps, section.break_dates), each.inputs)
        for each in pairings(settings)
    ]


def _job(reader: PairReader, task: Task[_Spec]) -> Job:
    pairing = task.spec.pairing
    span, day = latest_month_end(task, pairing.start)
    if day is None:
        return Output
    sample = reader.joined(pairing, day)[pd.Timestamp(pairing.start) :]
    pair = ResidualPair.of(sample, pairing.closes_first)
    return partial(_compute, task.spec, span, day, pair)


def _compute(spec: _Spec, span: Span, day: date, pair: ResidualPair) -> Output:
    seed = seed_from(spec.pairing.a, spec.pairing.b, day)
    try:
        bands, tests = summarise_pair(pair, seed, spec.bootstraps, spec.break_dates)
    except FitError as error:
        return Output(note=str(error), span=span)
    key = {"date": pd.Timestamp(day), "n": len(pair.dates)}
    rows = {
        tables.QUANTILE_DEPENDENCE: bands.assign(**key),
        tables.DEPENDENCE_TESTS: tests.assign(**key),
    }
    return Output(rows, span=span)


QUANTILE_DEPENDENCE = Stage(
    description="How often two markets are in their tails together; asymmetry and break tests.",
    tables=(tables.QUANTILE_DEPENDENCE, tables.DEPENDENCE_TESTS),
    upstream=BOTH_RESIDUALS,
    units=_units,
    jobs=per_pair(_job),
    monthly=True,
)
