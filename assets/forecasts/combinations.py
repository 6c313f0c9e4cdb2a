"""Learns combination weights from stored forecasts, and combines each day's with those in force.

They are two stages so that a night with no refit reads no history, and a pool is fitted only once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from itertools import product

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, UnitRef, unit_name
from assets.forecasts.risk_forecasts import RISK_FORECASTS
from assets.settings import Settings
from riskmodels.combination import RULES
from riskmodels.combination.applying import combine
from riskmodels.combination.catalogue import model_name
from riskmodels.combination.learning import CombinationSpec, RefitWindows, learn
from riskmodels.combination.sample import Case, TrainingSet, samples_of
from riskmodels.conventions import SIDES
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import forecasts as tables

_ALL_MARKETS = "all markets"

_DAYS = """
    SELECT symbol, list(DISTINCT date) AS days FROM risk_forecasts
    WHERE list_contains($1, model) AND date <= $2 AND side = 'long' AND tail_prob = $3
    GROUP BY symbol
"""
_OUTCOMES = """
    SELECT model, side, tail_prob, date, var, es, outcome_date, loss FROM forecast_outcomes
    WHERE symbol = $1 AND list_contains($2, model) AND date >= $3 AND outcome_date <= $4
      AND list_contains($5, side)
"""
_FORECASTS = """
    SELECT model, side, tail_prob, date, var, es, status FROM risk_forecasts
    WHERE symbol = $1 AND list_contains($2, model) AND date BETWEEN $3 AND $4
      AND list_contains($5, side)
"""
_LAST_REFITS = """
    SELECT pool, model, max(date) AS date FROM combination_fits WHERE date <= $1 GROUP BY ALL
"""


@dataclass(frozen=True)
class Pool:
    method: CombinationSpec
    symbols: tuple[str, ...]
    tail_probs: tuple[float, ...]
    sides: tuple[str, ...] | None = None
    """Those of the method, unless given."""


def _methods(settings: Settings) -> list[CombinationSpec]:
    return settings.combinations.methods(settings.forecasts.models)


def _sides(method: CombinationSpec) -> list[str]:
    return ["long"] if method.long_only else list(SIDES)


def _pool_of(method: CombinationSpec, symbol: str) -> str:
    return _ALL_MARKETS if method.pooled else symbol


def _members_of(method: CombinationSpec, symbols: Sequence[str]) -> list[UnitRef]:
    return [(RISK_FORECASTS.name, unit_name(*pair)) for pair in product(symbols, method.members)]


def _fit_units(settings: Settings) -> list[Unit[Pool]]:
    pools: dict[str, tuple[str, ...]] = {symbol: (symbol,) for symbol in settings.forecast_symbols}
    if settings.combinations.pooled:
        # An index would count its members twice. It takes the pool's weights and adds nothing.
        pools = {_ALL_MARKETS: tuple(sorted(pools.keys() & set(settings.market_symbols)))}
    return [
        Unit(
            {"pool": pool, "model": model_name(method.rule)},
            Pool(method, symbols, tuple(sorted(settings.forecasts.tail_probs))),
            _members_of(method, symbols),
        )
        for pool, symbols in pools.items()
        for method in _methods(settings)
        if RULES[method.rule].learns
    ]


def fit_jobs(context: Context, tasks: Sequence[Task[Pool]]) -> Iterator[Job]:
    last = max(task.span.last for task in tasks)

    @cache
    def calendars_of(*members: str) -> dict[str, pd.DatetimeIndex]:
        found = context.store.query(_DAYS, list(members), last, tasks[0].spec.tail_probs[0])
        return {symbol: pd.DatetimeIndex(days) for symbol, days in found.to_numpy()}

    for task in tasks:
        members = list(task.spec.method.members)
        calendars = calendars_of(*members)
        symbols = [symbol for symbol in task.spec.symbols if symbol in calendars]
        days = pd.DatetimeIndex([]).append([calendars[symbol] for symbol in symbols]).unique()
        days = days[days <= pd.Timestamp(task.span.last)].sort_values()
        if not (refit_windows := task.spec.method.refit_windows(days, task.span.first)):
            yield Output
            continue
        first = pd.Timestamp(refit_windows[0].tuning.first_made).date()
        read = first, task.span.last, _sides(task.spec.method)
        markets = [
            samples_of(context.store.query(_OUTCOMES, symbol, members, *read), members)
            for symbol in symbols
        ]
        yield partial(_fit, task, markets, refit_windows)


def _fit(
    task: Task[Pool],
    markets: Sequence[Mapping[Case, TrainingSet]],
    refit_windows: Sequence[RefitWindows],
) -> Output:
    pool = task.spec
    cases = list(product(pool.sides or _sides(pool.method), pool.tail_probs))
    learnt = learn(pool.method, markets, cases, refit_windows)
    rows = {
        tables.COMBINATION_FITS: learnt.fits,
        tables.COMBINATION_WEIGHTS: learnt.weights,
        tables.COMBINATION_TUNING: learnt.tuning,
    }
    return Output(rows)


COMBINATION_FITS = Stage(
    description="Each combination's weights and tuning, learnt from its members' past outcomes.",
    tables=(tables.COMBINATION_FITS, tables.COMBINATION_WEIGHTS, tables.COMBINATION_TUNING),
    upstream=(RISK_FORECASTS,),
    units=_fit_units,
    jobs=fit_jobs,
)


def _forecast_units(settings: Settings) -> list[Unit[CombinationSpec]]:
    units = []
    for symbol, method in product(settings.forecast_symbols, _methods(settings)):
        model, inputs = model_name(method.rule), _members_of(method, [symbol])
        if RULES[method.rule].learns:
            inputs.append((COMBINATION_FITS.name, unit_name(_pool_of(method, symbol), model)))
        units.append(Unit({"symbol": symbol, "model": model}, method, inputs))
    return units


def combination_jobs(context: Context, tasks: Sequence[Task[CombinationSpec]]) -> Iterator[Job]:
    store = context.store
    refit_dates = {day: _last_refits(store, day) for day in {task.span.first for task in tasks}}
    for task in tasks:
        span, members, sides = task.span, list(task.spec.members), _sides(task.spec)
        forecasts = store.query(_FORECASTS, task.symbol, members, span.first, span.last, sides)
        learnt = []
        for unit in task.units:
            scope = {"pool": _pool_of(unit.spec, task.symbol), "model": unit.scope["model"]}
            since = refit_dates[span.first].get(tuple(scope.values()), span.first)
            fits = store.read(tables.COMBINATION_FITS, Span(since, span.last), **scope)
            weights = store.read(tables.COMBINATION_WEIGHTS, Span(since, span.last), **scope)
            learnt.append((fits, weights))
        yield partial(_combine, task, forecasts, learnt)


def _last_refits(store: Store, day: date) -> dict[tuple[str, ...], date]:
    rows = store.query(_LAST_REFITS, day).to_numpy()
    return {(pool, model): refit.date() for pool, model, refit in rows}


def _combine(
    task: Task[CombinationSpec],
    forecasts: pd.DataFrame,
    learnt: Sequence[tuple[pd.DataFrame, pd.DataFrame]],
) -> Output:
    frames = [
        combine(unit.spec, forecasts, fits, weights)
        for unit, (fits, weights) in zip(task.units, learnt, strict=True)
    ]
    return Output({tables.RISK_FORECASTS: pd.concat(frames)})


COMBINED_FORECASTS = Stage(
    name="combined_forecasts",
    description="Combinations of the models' forecasts, stored in risk_forecasts as combo-<rule>.",
    tables=(tables.RISK_FORECASTS,),
    upstream=(RISK_FORECASTS, COMBINATION_FITS),
    units=_forecast_units,
    jobs=combination_jobs,
    by_symbol=True,
    skipped_note="a combination needs a rule in [combinations] and two members",
)
