"""Combines a book's forecasts as a market's are combined, on the book's own record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from assets.books.forecasts import BOOK_FORECASTS
from assets.books.returns import BOOK_RETURNS
from assets.books.scenario_forecasts import SCENARIO_FORECASTS
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, UnitRef, unit_name
from assets.forecasts.combinations import COMBINATION_FITS, Pool, combination_jobs, fit_jobs
from assets.settings import Settings
from assets.settings.book_models import combinations_of
from riskmodels.books import MODELS
from riskmodels.combination import RULES
from riskmodels.combination.catalogue import model_name
from riskmodels.combination.learning import CombinationSpec
from riskmodels.conventions import OK
from riskmodels.statuses import NO_POSITIONS, join_statuses, remarks_with
from warehouse.tables.forecasts import RISK_FORECASTS

_OF_POSITIONS = {"incomplete", "unpriced", "doubtful_price", "fixed_volatility", "no_positions"}
_STATUSES = """
    SELECT date, min(status) AS status FROM risk_forecasts
    WHERE symbol = ? AND model = ? AND date BETWEEN ? AND ? GROUP BY date
"""


def _members(book: str, method: CombinationSpec) -> list[UnitRef]:
    return [
        ((BOOK_FORECASTS if member in MODELS else SCENARIO_FORECASTS).name, unit_name(book, member))
        for member in method.members
    ]


def _fit_units(settings: Settings) -> list[Unit[Pool]]:
    tail_probs = tuple(sorted(settings.forecasts.tail_probs))
    return [
        Unit(
            {"pool": book.name, "model": model_name(method.rule)},
            Pool(method, (book.name,), tail_probs, sides=("long",)),
            _members(book.name, method),
        )
        for book in settings.books
        for method in combinations_of(settings, book)
        if RULES[method.rule].learns
    ]


BOOK_COMBINATION_FITS = Stage(
    name="book_combination_fits",
    description="The weights of each combination that a book lists, learnt from its outcomes.",
    tables=COMBINATION_FITS.tables,
    upstream=(BOOK_RETURNS, BOOK_FORECASTS, SCENARIO_FORECASTS),
    units=_fit_units,
    jobs=fit_jobs,
)


def _forecast_units(settings: Settings) -> list[Unit[CombinationSpec]]:
    units = []
    for book in settings.books:
        for method in combinations_of(settings, book):
            model, inputs = model_name(method.rule), _members(book.name, method)
            if RULES[method.rule].learns:
                inputs.append((BOOK_COMBINATION_FITS.name, unit_name(book.name, model)))
            units.append(Unit({"symbol": book.name, "model": model}, method, inputs))
    return units


def _jobs(context: Context, tasks: Sequence[Task[CombinationSpec]]) -> Iterator[Job]:
    for task, job in zip(tasks, combination_jobs(context, tasks), strict=True):
        # The scenario models say the most about the positions.
        member, span = min(task.spec.members, key=MODELS.__contains__), task.span
        rows = context.store.query(_STATUSES, task.symbol, member, span.first, span.last)
        yield partial(_with_remarks_on_positions, job, rows.set_index("date")["status"])


def _with_remarks_on_positions(job: Job, of_a_member: pd.Series) -> Output:
    """A figure that lacks a position must say so itself, and not merely refer to its members."""
    output = job()
    rows = output.rows[RISK_FORECASTS]
    remarks = rows["date"].map(of_a_member.map(_on_positions)).fillna(OK)
    statuses = [
        own if own.endswith(NO_POSITIONS) else join_statuses(own, status)
        for own, status in zip(remarks, rows["status"], strict=True)
    ]
    return replace(output, rows={RISK_FORECASTS: rows.assign(status=pd.array(statuses, "str"))})


def _on_positions(status: str) -> str:
    return join_statuses(*remarks_with(status, *_OF_POSITIONS))


COMBINED_BOOK_FORECASTS = Stage(
    name="combined_book_forecasts",
    description="Combinations of a book's forecasts, stored in risk_forecasts as combo-<rule>.",
    tables=(RISK_FORECASTS,),
    upstream=(BOOK_FORECASTS, SCENARIO_FORECASTS, BOOK_COMBINATION_FITS),
    units=_forecast_units,
    jobs=_jobs,
    by_symbol=True,
)
