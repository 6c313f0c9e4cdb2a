"""Forecasts each book by the models of whole markets' dependence, such as t-copula-dcc."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.books.caveats import read_days, with_caveats
from assets.books.returns import BOOK_RETURNS
from assets.books.valuation import Valuation
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.settings import Settings
from assets.settings.books import BookSettings
from riskmodels.books import MODELS, Book, Method
from riskmodels.books.rolling import walk_book
from warehouse.tables.books import BOOK_ESTIMATES, BOOK_LAWS, ES_CONTRIBUTIONS
from warehouse.tables.forecasts import FORECAST_PITS, MODEL_PARAMETERS, RISK_FORECASTS


@dataclass(frozen=True)
class BookSpec:
    valuation: Valuation
    method: Method
    keep_estimates: bool | None = None

    @classmethod
    def of(cls, settings: Settings, book: BookSettings) -> "BookSpec":
        shared = settings.forecasts
        tail_probs = tuple(sorted(shared.tail_probs))
        filters = tuple(sorted((book.copula_filters or {}).items())) or None
        method = Method(book.window or shared.window, book.refit, tail_probs, book.draws, filters)
        return cls(Valuation.of(settings, book), method, book.keep_estimates or None)


def _units(settings: Settings) -> list[Unit[BookSpec]]:
    return [
        Unit(
            {"symbol": book.name, "model": model},
            BookSpec.of(settings, book),
            [(BOOK_RETURNS.name, book.name)],
        )
        for book in settings.books
        for model in book.models
        if model in MODELS
    ]


def _job(context: Context, task: Task[BookSpec]) -> Job:
    book = task.spec.valuation.read(context.store, task.symbol, task.span.last)
    days = read_days(context.store, task.symbol, task.span)
    return Output if book is None else partial(_compute, task, book, days)


def _compute(task: Task[BookSpec], book: Book, days: pd.DataFrame) -> Output:
    spec, first = task.spec, task.spec.valuation.first_close(task.span)
    forecasts, workings = walk_book(
        book, first, task.span.last, spec.method, task.models, bool(spec.keep_estimates)
    )
    rows = {
        RISK_FORECASTS: with_caveats(forecasts.risk, days).assign(side="long"),
        ES_CONTRIBUTIONS: forecasts.contributions,
        FORECAST_PITS: forecasts.pits,
        MODEL_PARAMETERS: forecasts.parameters,
        BOOK_ESTIMATES: workings.estimates.fillna({"member": task.symbol}),
        BOOK_LAWS: workings.laws,
    }
    return Output(rows)


BOOK_FORECASTS = Stage(
    name="book_forecasts",
    description="Next-day VaR and ES of each book by model, with each position's part of ES.",
    tables=(
        RISK_FORECASTS,
        ES_CONTRIBUTIONS,
        FORECAST_PITS,
        MODEL_PARAMETERS,
        BOOK_ESTIMATES,
        BOOK_LAWS,
    ),
    upstream=(BOOK_RETURNS,),
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
)
