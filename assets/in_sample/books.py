"""Describes a book's last positions over each whole sample, and fits its DCC models there."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from assets.books.returns import BOOK_RETURNS
from assets.books.valuation import Valuation
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.moments import described
from assets.in_sample.samples import per_sample
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.books import Book
from riskmodels.books.models import WITH_ESTIMATES
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample.books import fit_book, last_positions
from warehouse.tables import in_sample as tables


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    valuation: Valuation
    models: tuple[str, ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    return [
        Unit(
            {"sample": sample.name, "symbol": book.name},
            _Spec(sample, Valuation.of(settings, book), models),
            [(BOOK_RETURNS.name, book.name)],
        )
        for book in settings.books
        if book.name in settings.in_sample.books
        for models in [tuple(model for model in WITH_ESTIMATES if model in book.models)]
        for sample in settings.in_sample.samples
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    book = task.spec.valuation.read(context.store, task.symbol, task.spec.sample.last)
    return Output if book is None else partial(_compute, task, book)


def _compute(task: Task[_Spec], book: Book) -> Output:
    sample = task.spec.sample
    if (held := last_positions(book, sample.first, sample.last)) is None:
        return Output()
    earned = held.returns @ held.weights
    rows = described(ReturnHistory.of(np.log1p(earned[earned > -1])))
    estimates = fit_book(held, task.spec.models).fillna({"member": task.symbol})
    return Output({**rows, tables.IN_SAMPLE_BOOK_ESTIMATES: estimates})


IN_SAMPLE_BOOK_ESTIMATES = Stage(
    description="In-sample: the moments of a book's returns, and its DCC models' estimates.",
    tables=(
        tables.IN_SAMPLE_BOOK_ESTIMATES,
        tables.IN_SAMPLE_MOMENTS,
        tables.IN_SAMPLE_RETURN_TESTS,
    ),
    upstream=(BOOK_RETURNS,),
    units=_units,
    jobs=per_sample(_job),
)
