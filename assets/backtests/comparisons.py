"""Ranks each symbol's models and tests their differences, on the days that they share."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.forecasts.forecasters import FORECASTERS, forecast_units
from assets.settings import Settings
from assets.settings.comparisons import Comparisons
from riskmodels.combination.sample import panels
from riskmodels.comparison import compare_models
from riskmodels.conventions import seed_from
from riskmodels.walk_forward import in_periods
from warehouse.span import Span
from warehouse.tables import backtests as tables

_OUTCOMES = """
    SELECT model, side, tail_prob, outcome_date AS date, loss, var, es FROM forecast_outcomes
    WHERE symbol = $1 AND list_contains($2, model) AND list_contains($3, tail_prob)
      AND outcome_date BETWEEN $4 AND $5
"""


@dataclass(frozen=True)
class _Spec:
    start: date
    models: tuple[str, ...]
    tail_probs: tuple[float, ...]
    is_market: bool
    chosen: Comparisons
    stress_periods: tuple[tuple[date, date], ...] | None


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen = settings.comparisons
    levels = chosen.levels(settings.forecasts.tail_probs)
    by_symbol = defaultdict(list)
    for unit in forecast_units(settings) if levels else ():
        by_symbol[unit.scope["symbol"]].append(unit)
    return [
        Unit(
            {"symbol": symbol},
            _Spec(
                max(settings.start, chosen.since or settings.start),
                tuple(sorted(unit.scope["model"] for unit in units)),
                levels,
                symbol in settings.market_symbols,
                chosen,
                settings.backtests.stress_periods if chosen.by_regime else None,
            ),
            [needed for unit in units for needed in unit.inputs],
        )
        for symbol, units in by_symbol.items()
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    spec = task.spec
    span, dates = year_ends_and_latest(task, spec.start, spec.chosen.keep_every_years)
    chosen = list(spec.models), list(spec.tail_probs)
    outcomes = context.store.query(_OUTCOMES, task.symbol, *chosen, spec.start, span.last)
    return partial(_compute, task, span, dates, outcomes)


def _compute(
    task: Task[_Spec], span: Span, dates: pd.DatetimeIndex, outcomes: pd.DataFrame
) -> Output:
    spec = task.spec
    options = spec.chosen.model_dump(
        exclude={"tail_probs", "since", "keep_every_years", "by_regime"}, exclude_none=True
    )
    all_loss, all_var, all_es = outcomes[["loss", "var", "es"]].to_numpy(float).T
    scores, pairs, by_score, by_regime = [], [], [], []
    for (side, tail_prob), panel in panels(outcomes, spec.models):
        loss = pd.Series(panel.by_date(all_loss), panel.dates)
        var, es = (pd.DataFrame(panel.cells(v), loss.index, spec.models) for v in (all_var, all_es))
        for day in dates[dates >= panel.dates[0]]:
            seed = seed_from(task.symbol, side, tail_prob, day.date())
            found = compare_models(loss[:day], var[:day], es[:day], tail_prob, seed=seed, **options)
            key = {"side": side, "tail_prob": tail_prob, "date": day}
            scores.append(found.scores.assign(**key, is_market=spec.is_market))
            for regime, days in _regimes(loss[:day].index, spec).items():
                record = loss[days], var.loc[days], es.loc[days]
                part = compare_models(*record, tail_prob, seed=seed, **options).scores
                by_regime.append(part.assign(**key, regime=regime, is_market=spec.is_market))
            if not found.pairs.empty:
                pairs.append(found.pairs.assign(**key))
                by_score.append(found.pairs_by_score.assign(**key))
    rows = {
        tables.MODEL_SCORES: scores,
        tables.REGIME_SCORES: by_regime,
        tables.DIEBOLD_MARIANO: pairs,
        tables.DIEBOLD_MARIANO_BY_SCORE: by_score,
    }
    return Output({table: pd.concat(frames) for table, frames in rows.items() if frames}, span=span)


def _regimes(days: pd.DatetimeIndex, spec: _Spec) -> dict[str, pd.DatetimeIndex]:
    """Those that have had a day, if the settings ask for the split."""
    if not spec.stress_periods:
        return {}
    stressed = in_periods(days, spec.stress_periods)
    parts = {"calm": days[~stressed], "stress": days[stressed]}
    return {regime: own for regime, own in parts.items() if len(own)}


MODEL_SCORES = Stage(
    description="Leaderboards, Diebold-Mariano tests and model confidence sets on common days.",
    tables=(
        tables.MODEL_SCORES,
        tables.REGIME_SCORES,
        tables.DIEBOLD_MARIANO,
        tables.DIEBOLD_MARIANO_BY_SCORE,
    ),
    upstream=FORECASTERS,
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
