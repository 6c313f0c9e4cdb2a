"""Each book's indicative ten-day and stressed ES, on each month's last day so far."""

from functools import partial

import pandas as pd

from assets.books.caveats import read_days, with_caveats
from assets.books.forecasts import BookSpec
from assets.books.returns import BOOK_RETURNS
from assets.engine.cadence import whole_months
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.settings import Settings
from riskmodels.books import Book
from riskmodels.books.ten_days import ten_day_risk
from warehouse.span import Span
from warehouse.tables import books as tables


def _units(settings: Settings) -> list[Unit[BookSpec]]:
    return [
        Unit({"symbol": book.name}, BookSpec.of(settings, book), [(BOOK_RETURNS.name, book.name)])
        for book in settings.books
    ]


def _job(context: Context, task: Task[BookSpec]) -> Job:
    span = whole_months(task)
    book = task.spec.valuation.read(context.store, task.symbol, span.last)
    own_days = read_days(context.store, task.symbol, span)
    return Output if book is None else partial(_compute, task, span, book, own_days)


def _compute(task: Task[BookSpec], span: Span, book: Book, own_days: pd.DataFrame) -> Output:
    baskets = list(book.baskets(max(span.first, task.spec.valuation.start), span.last))
    days = sorted(day for basket in baskets for day in basket.weights.index)
    latest = {(day.year, day.month): day for day in days}.values()
    frames = [
        ten_day_risk(basket, own, task.spec.method)
        for basket in baskets
        if (own := [day for day in latest if day in basket.weights.index])
    ]
    if not frames:
        return Output(span=span)
    labels = {name: f"indicative_{name}" for name in ("ten_day_es", "stressed_es")}
    rows = with_caveats(pd.concat(frames).rename(columns=labels), own_days)
    return Output({tables.BOOK_STRESS: rows}, span=span)


BOOK_STRESS = Stage(
    description="Indicative ten-day ES by simulation, and over each book's worst past year.",
    tables=(tables.BOOK_STRESS,),
    upstream=(BOOK_RETURNS,),
    units=_units,
    jobs=per_task(_job),
)
