"""Scores the estimators of ES on simulated losses, once, at the project's start."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import product

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.raw_prices import RAW_PRICES
from assets.settings import Settings
from assets.settings.estimators import Experiment
from riskmodels.estimators import Tuning
from riskmodels.estimators.study import SETTINGS, scores_and_profiles
from warehouse.tables import estimators as tables


@dataclass(frozen=True)
class _Spec:
    experiment: Experiment
    start: date


def _units(settings: Settings) -> list[Unit[_Spec]]:
    # No price is read. Following a market keeps the coverage from running ahead of the data.
    inputs = [(RAW_PRICES.name, settings.market_symbols[0])]
    return [
        Unit({"experiment": one.name, "setting": setting}, _Spec(one, settings.start), inputs)
        for one in settings.estimators
        for setting in SETTINGS
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    is_due = task.span.first <= task.spec.start <= task.span.last
    return partial(_simulate, task.spec, task.scope["setting"]) if is_due else Output


def _simulate(spec: _Spec, setting: str) -> Output:
    one, scores, profiles = spec.experiment, [], []
    tuning = Tuning(one.pot_share, one.trimming, one.rank_bandwidth, one.loss_bandwidth)
    for n, tail_prob in product(one.sizes, one.tail_probs):
        case = {"n": n, "tail_prob": tail_prob, "date": pd.Timestamp(spec.start)}
        scored, profiled = scores_and_profiles(setting, n, tail_prob, one.samples, one.seed, tuning)
        scores.append(scored.assign(**case, samples=one.samples, seed=one.seed))
        profiles.append(profiled.assign(**case))
    rows = pd.concat(scores, ignore_index=True)
    rows[["mape", "mpe", "rsd", "mape_se"]] /= 100
    return Output(
        {
            tables.ESTIMATOR_SCORES: rows,
            tables.ESTIMATOR_PROFILES: pd.concat(profiles, ignore_index=True),
        }
    )


ESTIMATOR_SCORES = Stage(
    description="How far each estimator of ES lands from the truth, on simulated losses.",
    tables=(tables.ESTIMATOR_SCORES, tables.ESTIMATOR_PROFILES),
    upstream=(RAW_PRICES,),
    units=_units,
    jobs=per_task(_job),
)
