"""Holds each book against its limits, on each of its days."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from assets.books.combinations import COMBINED_BOOK_FORECASTS
from assets.books.forecasts import BOOK_FORECASTS
from assets.books.holdings import BOOK_HOLDINGS
from assets.books.reading import BookReader, StoredBook, with_one_reader
from assets.books.scenario_forecasts import SCENARIO_FORECASTS
from assets.books.scenarios import SCENARIO_RESULTS
from assets.books.staleness import StaleDays, books_from_files, read_staleness
from assets.books.valuation import Valuation
from assets.engine.stage import (
    Check,
    CheckResult,
    Context,
    Job,
    Output,
    Stage,
    Task,
    Unit,
    UnitRef,
    unit_name,
)
from assets.settings import Settings
from assets.settings.limits import limits_of
from riskmodels.books.limits import OVER, WARNING, Figures, Limit, limit_usage, named_markets
from riskmodels.statuses import incomplete
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import limits as tables
from warehouse.views.forecasts import PREFERRED_MODELS

_FORECASTERS: tuple[Stage, ...] = (BOOK_FORECASTS, SCENARIO_FORECASTS, COMBINED_BOOK_FORECASTS)

# Each day takes the model that latest_risk showed on it.
_RISK = f"""
    SELECT date, tail_prob, var_amount AS var, es_amount AS es, status FROM book_risk_history
    WHERE symbol = ? AND date BETWEEN ? AND ?
    QUALIFY rank() OVER (
        PARTITION BY date ORDER BY list_position({list(PREFERRED_MODELS)}, model) NULLS LAST, model
    ) = 1
"""
_SCENARIOS = "FROM scenario_results WHERE symbol = ? AND date BETWEEN ? AND ?"


@dataclass(frozen=True)
class _Spec:
    valuation: Valuation
    limit: Limit
    from_files: tuple[str, ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    limits = limits_of(settings)
    forecasts = [(s.name, unit) for s in _FORECASTERS if limits for unit in s.units(settings)]
    units = []
    for book in (book for book in settings.books if book.name in limits):
        valuation = Valuation.of(settings, book)
        from_files = books_from_files(book, settings)
        held = [(BOOK_HOLDINGS.name, name) for name in sorted({book.name, *from_files})]
        models = [(stage, u.name) for stage, u in forecasts if u.scope["symbol"] == book.name]
        for limit in limits[book.name]:
            inputs: list[UnitRef] = [
                *held,
                *(models if limit.tail_prob else ()),
                *((SCENARIO_RESULTS.name, unit_name(book.name, s)) for s in limit.scenarios),
            ]
            spec = _Spec(valuation, limit, from_files)
            units.append(Unit({"symbol": book.name, "name": limit.name}, spec, inputs))
    return units


def _job(context: Context, reader: BookReader, task: Task[_Spec]) -> Job:
    store, span = context.store, task.span
    if (book := task.spec.valuation.read_positions(reader, task.symbol, span)) is None:
        return Output
    risk, scenarios = (
        store.query(sql, task.symbol, span.first, span.last) for sql in (_RISK, _SCENARIOS)
    )
    stale_days = read_staleness(store, task.spec.from_files, span)
    named = named_markets(unit.spec.limit for unit in task.units)
    book = replace(book, markets=reader.markets_of(book.positions, book.span, 0, named))
    return partial(_compute, task, book, risk, scenarios, stale_days)


def _compute(
    task: Task[_Spec],
    book: StoredBook,
    risk: pd.DataFrame,
    scenarios: pd.DataFrame,
    stale_days: StaleDays,
) -> Output:
    if (holdings := task.span.clip(book.holdings())).empty:
        return Output()
    stale = stale_days(holdings)
    of_weights = holdings["date"][~holdings["is_money"]].unique()
    stale |= dict.fromkeys(of_weights, incomplete(task.symbol, "has no money. Set its value"))
    holdings = holdings.assign(exposure=holdings["exposure"].where(holdings["is_money"]))
    limits = [unit.spec.limit for unit in task.units]
    rows = limit_usage(limits, Figures(holdings, risk, scenarios, stale, book.markets))
    return Output({tables.LIMIT_CHECKS: rows})


def _none_is(state: str, store: Store, span: Span) -> CheckResult:
    found = store.query(
        """SELECT concat(symbol, ', ', name, ': ', status) AS words FROM limit_usage
        WHERE is_latest AND state = ? ORDER BY share DESC, words""",
        state,
    )["words"]
    return CheckResult(found.empty, {"limits": len(found), "which": "\n".join(found) or "none"})


LIMIT_CHECKS = Stage(
    description="How much of each limit a book uses. Query the view limit_usage.",
    tables=(tables.LIMIT_CHECKS,),
    upstream=(BOOK_HOLDINGS, *_FORECASTERS, SCENARIO_RESULTS),
    units=_units,
    jobs=with_one_reader(_job),
    by_symbol=True,
    checks=(
        Check(
            "no_limit_is_over", "No book is over a limit.", partial(_none_is, OVER), is_grave=True
        ),
        Check(
            "no_limit_warns",
            "No limit is nearly used, or rests on a missing, incomplete or stale figure.",
            partial(_none_is, WARNING),
        ),
    ),
)
