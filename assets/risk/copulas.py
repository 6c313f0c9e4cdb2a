"""Fits copulas to pairs of residuals at each month end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, unit_name
from assets.market_data.reading import read_log_returns
from assets.risk.residuals import RESIDUALS
from assets.risk.volatility_fits import RESIDUAL_FILTER, Walk
from assets.settings import Settings
from assets.settings.indices import is_financial
from riskmodels.dependence.rolling import pair_same_moves, rolling_copulas
from riskmodels.forecasting.filtering import fit_window, out_of_sample_residuals
from riskmodels.forecasting.history import History
from riskmodels.walk_forward import month_ends, refits
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import dependence as tables
from warehouse.tables import risk


@dataclass(frozen=True)
class _Spec:
    walk: Walk
    window: int


def _pairs(settings: Settings) -> Sequence[tuple[str, str]]:
    if settings.dependence.pairs is not None:
        return settings.dependence.pairs
    financial = {market.symbol for market in settings.markets if is_financial(market)}
    first, *others = settings.market_symbols
    return [
        (index.symbol, symbol)
        for index in settings.all_indices
        for symbol in sorted(financial - set(index.weights))
    ] or [(first, other) for other in others]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    return [
        Unit(
            {"symbol_a": a, "symbol_b": b},
            _Spec(Walk.of(settings), settings.dependence.window),
            [(RESIDUALS.name, unit_name(symbol, RESIDUAL_FILTER)) for symbol in (a, b)],
        )
        for a, b in _pairs(settings)
    ]


def _jobs(context: Context, tasks: Sequence[Task[_Spec]]) -> Iterator[Job]:
    read = cache(partial(_read_residuals, context.store))
    for task in tasks:
        scope, span = task.units[0].scope, task.span.not_before(task.spec.walk.start)
        dates = month_ends(span.first, span.last)
        if dates.empty:
            yield Output
            continue
        a, b = (read(symbol, task.spec, dates[0].date(), span.last) for symbol in scope.values())
        yield partial(_compute, task, pair_same_moves(a, b), dates)


def _read_residuals(store: Store, symbol: str, spec: _Spec, first: date, last: date) -> pd.Series:
    """On every trading day of the market, with NaN where there is none.

    The windows of the first years reach back before `start`, where no residuals are stored. Those
    are made here, by the same walk. Twice the window leaves room for unshared holidays.
    """
    returns, _ = read_log_returns(store, symbol, last)
    stored = store.read(risk.RESIDUALS, Span(last=last), symbol=symbol, filter=RESIDUAL_FILTER)
    frames = [stored]
    early = History.of(returns[returns.index < pd.Timestamp(spec.walk.start)])
    if len(early) and (stored["date"] <= pd.Timestamp(first)).sum() < 2 * spec.window:
        since = early.dates[-2 * spec.window :][0]
        plan = refits(early.dates, spec.walk.window, spec.walk.refit, since)
        fits = {refit.date: fit_window(RESIDUAL_FILTER, early, refit) for refit in plan}
        frames.append(out_of_sample_residuals(early, plan, fits))
    return pd.concat(frames).set_index("date")["z"].reindex(returns.index)


def _compute(task: Task[_Spec], pairs: pd.DataFrame, dates: pd.DatetimeIndex) -> Output:
    window = task.spec.window
    fits = rolling_copulas(pairs, dates, window).assign(**task.units[0].scope)
    have = (pairs.index <= dates[-1]).sum()
    note = f"has {have} pairs of residuals, needs {window}" if have < window else None
    return Output({tables.COPULA_FITS: fits}, note)


COPULA_FITS = Stage(
    name="copula_fits",
    group="dependence",
    description="Normal, t, Clayton and Gumbel copulas on residuals, with tail dependence.",
    tables=(tables.COPULA_FITS,),
    upstream=(RESIDUALS,),
    units=_units,
    jobs=_jobs,
    monthly=True,
    skipped_note="a copula needs a pair of markets",
)
