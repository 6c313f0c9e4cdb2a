"""Scores the tail protection rules under several risk models, targets and floors."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.forecasts.forecasters import FORECASTERS, forecast_units
from assets.protection.paths import (
    PROTECTION_PATHS,
    ProtectionSpec,
    checked_model,
    inputs_by_model,
    read_es,
    read_market,
)
from assets.settings import Settings
from assets.settings.protection import Compare
from riskmodels.conventions import seed_from
from riskmodels.protection import compare_protection
from riskmodels.walk_forward import month_ends
from warehouse.span import Span
from warehouse.tables import protection as tables


@dataclass(frozen=True)
class _Spec:
    protected: ProtectionSpec
    compare: Compare
    start: date
    paths: int
    block: float


def _units(settings: Settings) -> list[Unit[_Spec]]:
    forecasts = forecast_units(settings) if settings.protection else []
    units = []
    for unit, entry in zip(
        PROTECTION_PATHS.following_units(settings), settings.protection, strict=True
    ):
        if entry.compare is not None:
            known = inputs_by_model(entry, forecasts)
            models = [checked_model(entry, model, known) for model in entry.compare.models]
            inputs = [*unit.inputs, *(ref for model in models for ref in known[model])]
            spec = _Spec(unit.spec, entry.compare, settings.start, entry.paths, entry.block)
            units.append(Unit(unit.scope, spec, inputs))
    return units


def _job(context: Context, task: Task[_Spec]) -> Job:
    """Only the latest scores are kept, and those that `until` has closed are left as they are."""
    spec, protected = task.spec, task.spec.protected
    ends = month_ends(spec.start, min(task.through, spec.compare.until or task.through))
    if ends.empty:
        return partial(Output, note="no month has ended between start and until")
    if (last := ends[-1].date()) < task.span.first:
        return Output
    market = read_market(context.store, protected, last)
    models = dict.fromkeys([protected.model, *spec.compare.models])
    forecasts = {model: read_es(context.store, protected, model, last) for model in models}
    return partial(_compute, spec, market, pd.DataFrame(forecasts), last, Span(last=task.through))


def _compute(
    spec: _Spec, market: pd.DataFrame, forecasts: pd.DataFrame, last: date, span: Span
) -> Output:
    compare, protected = spec.compare, spec.protected
    if lacking := [str(model) for model, es in forecasts.items() if es.isna().all()]:
        return Output(
            note=f"{protected.symbol} has no ES forecast from {lacking[0]} by {last}", span=span
        )
    first = max(es.first_valid_index() for _, es in forecasts.items())
    market = market.loc[max(first, pd.Timestamp(compare.since or first)) :]
    if len(market) < 2:
        return Output(note=f"there are not two closes to score by {last}", span=span)
    found = compare_protection(
        market,
        forecasts,
        protected.terms,
        compare.es_targets,
        compare.floors,
        spec.paths,
        spec.block,
        seed_from(protected.symbol, last),
    )
    day = pd.Timestamp(last)
    scores = found.scores.assign(
        first_date=market.index[0],
        tail_prob=protected.terms.tail_prob,
        is_own_model=~found.scores["model"].isin(set(compare.models) - {protected.model}),
    )
    rows = {
        tables.PROTECTION_COMPARISONS: scores.assign(date=day),
        tables.PROTECTION_DENSITIES: found.densities.assign(date=day),
    }
    return Output(rows, span=span)


PROTECTION_COMPARISONS = Stage(
    description="The protection rules by risk model, target and floor, and their densities.",
    tables=(tables.PROTECTION_COMPARISONS, tables.PROTECTION_DENSITIES),
    upstream=(PROTECTION_PATHS, *FORECASTERS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
