"""Forecasts each book by the models of whole markets' dependence, such as t-copula-dcc."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.books.returns import BOOK_RETURNS
from assets.books.valuation import Valuation, read_days, with_caveats
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.settings import Settings
from assets.settings.books import BookSettings
from riskmodels.books import MODELS, Book, Method, forecast_book
from warehouse.tables.books import ES_CONTRIBUTIONS
from warehouse.tables.forecasts import FORECAST_PITS, MODEL_PARAMETERS, RISK_FORECASTS


@dataclass(frozen=True)
class BookSpec:
    valuation: Valuation
    method: Method

    @classmethod
    def of(cls, settings: Settings, book: BookSettings) -> "BookSpec":
        shared = settings.forecasts
        tail_probs = tuple(sorted(shared.tail_probs))
        filters = tuple(sorted((book.copula_filters or {}).items())) or None
        method = Method(book.window or shared.window, book.refit, tail_probs, book.draws, filters)
        return cls(Valuation.of(settings, book), method)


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
    first = task.spec.valuation.first_close(task.span)
    forecasts = forecast_book(book, first, task.span.last, task.spec.method, task.models)
    rows = {
        RISK_FORECASTS: with_caveats(forecasts.risk, days).assign(side="long"),
        ES_CONTRIBUTIONS: forecasts.contributions,
        FORECAST_PITS: forecasts.pits,
        MODEL_PARAMETERS: forecasts.parameters,
    }
    return Output(rows)


BOOK_FORECASTS = Stage(
    name="book_forecasts",
    description="Next-day VaR and ES of each book by model, with each position's part of ES.",
    tables=(RISK_FORECASTS, ES_CONTRIBUTIONS, FORECAST_PITS, MODEL_PARAMETERS),
    upstream=(BOOK_RETURNS,),
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
)
