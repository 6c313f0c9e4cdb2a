"""Forecasts each exchange rate at each month end, and scores the forecasts so far."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import cast

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.exchange_rates.reading import SOURCES, Sample, read_blocks, read_returns, sample_units
from assets.market_data.indices import ALL_RETURNS
from assets.settings import Settings
from riskmodels.exchange_rates import Block, score_forecasts
from riskmodels.exchange_rates.fit import Effort
from riskmodels.exchange_rates.rolling import forecast_on
from riskmodels.exchange_rates.window import Form
from riskmodels.walk_forward import month_ends
from warehouse.span import Span
from warehouse.tables import exchange_rates as tables

_VARIANT = ["model", "form", "predictor_set"]


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    trees: int | None
    networks: int | None
    """Each is set only for its own model, so that a change rebuilds no other."""


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if (chosen := settings.exchange_rates) is None:
        return []
    units = []
    for unit, model, form in product(sample_units(settings), chosen.models, chosen.forms):
        trees = chosen.trees if model == "forest" else None
        networks = chosen.networks if model == "network" else None
        scope = {**unit.scope, "model": model, "form": form}
        units.append(Unit(scope, _Spec(unit.spec, trees, networks), unit.inputs))
    return units


def _job(context: Context, task: Task[_Spec]) -> Job:
    span = task.span.not_before(task.spec.sample.start)
    days = month_ends(span.first, span.last)
    if days.empty:
        return Output
    specs = list(dict.fromkeys(b for unit in task.units for b in unit.spec.sample.blocks))
    blocks = {block.name: block for block in read_blocks(context.store, specs, span.last)}
    returns = read_returns(context.store, [task.symbol], span.last)[task.symbol]
    return partial(_forecast, task.units, days, returns, blocks)


def _forecast(
    units: Sequence[Unit[_Spec]],
    days: pd.DatetimeIndex,
    returns: pd.Series,
    blocks: Mapping[str, Block],
) -> Output:
    """The units of one predictor set share their windows."""
    by_set = defaultdict(list)
    for unit in units:
        by_set[unit.scope["predictor_set"]].append(unit)
    effort = Effort(
        max(unit.spec.trees or 0 for unit in units), max(unit.spec.networks or 0 for unit in units)
    )
    forecasts, selections, notes = [], [], dict[str, str]()
    for name, own in by_set.items():
        sample = own[0].spec.sample
        variants = [(unit.scope["model"], cast(Form, unit.scope["form"])) for unit in own]
        chosen = [blocks[spec.name] for spec in sample.blocks]
        found = forecast_on(days, returns, chosen, variants, sample.windowing, effort)
        forecasts.append(found.forecasts.assign(predictor_set=name))
        selections.append(found.selections.assign(predictor_set=name))
        notes |= {unit.name: found.shortfall for unit in own if found.shortfall}
    rows = {
        tables.EXCHANGE_RATE_FORECASTS: _joined(forecasts),
        tables.EXCHANGE_RATE_SELECTIONS: _joined(selections),
    }
    return Output(rows, notes_by_unit=notes)


def _score_units(settings: Settings) -> list[Unit[_Spec]]:
    return EXCHANGE_RATE_FORECASTS.following_units(settings)


def _score_job(context: Context, task: Task[_Spec]) -> Job:
    last = task.span.last
    rows = context.store.read(tables.EXCHANGE_RATE_FORECASTS, Span(last=last), symbol=task.symbol)
    wanted = {tuple(unit.scope[key] for key in _VARIANT) for unit in task.units}
    forecasts = {
        key: own.set_index("date")["forecast"]
        for key, own in rows.groupby(_VARIANT)
        if key in wanted
    }
    return partial(_score, forecasts, read_returns(context.store, [task.symbol], last)[task.symbol])


def _score(forecasts: Mapping[tuple[str, ...], pd.Series], returns: pd.Series) -> Output:
    frames = [
        score_forecasts(own, returns).assign(**dict(zip(_VARIANT, key, strict=True)))
        for key, own in forecasts.items()
    ]
    return Output({tables.EXCHANGE_RATE_SCORES: _joined(frames)})


def _joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """An empty frame would spoil the types of the others' columns."""
    return pd.concat([frame for frame in frames if len(frame)] or [pd.DataFrame()])


EXCHANGE_RATE_FORECASTS = Stage(
    description="Each model's forecast of next month's return, and what the lasso selected.",
    tables=(tables.EXCHANGE_RATE_FORECASTS, tables.EXCHANGE_RATE_SELECTIONS),
    upstream=SOURCES,
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
    monthly=True,
)

EXCHANGE_RATE_SCORES = Stage(
    description="Out-of-sample R-squared, Diebold-Mariano and Clark-West against the random walk.",
    tables=(tables.EXCHANGE_RATE_SCORES,),
    upstream=(*ALL_RETURNS, EXCHANGE_RATE_FORECASTS),
    units=_score_units,
    jobs=per_task(_score_job),
    by_symbol=True,
    monthly=True,
)
