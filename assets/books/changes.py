"""Splits each day's change in a book's headline ES among its causes."""

from functools import partial

import pandas as pd

from assets.books.reading import BookReader, StoredBook, with_one_reader
from assets.books.scenario_forecasts import SCENARIO_FORECASTS, ScenarioSpec
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.settings import Settings
from riskmodels.books.changes import es_changes
from riskmodels.books.headline import HEADLINE
from warehouse.tables import books as tables

# Weights with no value give no money.
_HEADLINE = """
    SELECT date, tail_prob, es_amount AS es, status FROM book_risk_history
    WHERE symbol = ? AND model = ? AND date BETWEEN ? AND ? AND book_value IS NOT NULL
"""


def _units(settings: Settings) -> list[Unit[ScenarioSpec]]:
    return [
        Unit({"symbol": unit.scope["symbol"]}, unit.spec, unit.inputs)
        for unit in SCENARIO_FORECASTS.following_units(settings)
        if unit.scope["model"] == HEADLINE
    ]


def _job(context: Context, reader: BookReader, task: Task[ScenarioSpec]) -> Job:
    book = task.spec.valuation.read_positions(
        reader, task.symbol, task.span, task.spec.method.window
    )
    if book is None:
        return Output
    risk = context.store.query(_HEADLINE, task.symbol, HEADLINE, book.span.first, book.span.last)
    eve = risk["date"][risk["date"] < pd.Timestamp(task.span.first)].max()
    risk = risk[~(risk["date"] < eve)]
    return partial(_compute, task, book, risk) if risk["date"].nunique() > 1 else Output


def _compute(task: Task[ScenarioSpec], book: StoredBook, risk: pd.DataFrame) -> Output:
    holdings = book.holdings()
    holdings = holdings[holdings["date"].isin(risk["date"])]
    return Output({tables.RISK_CHANGES: es_changes(holdings, book.markets, task.spec.method, risk)})


RISK_CHANGES = Stage(
    description="Each day's change in a book's ES: from trades, prices, volatility and dependence.",
    tables=(tables.RISK_CHANGES,),
    upstream=(SCENARIO_FORECASTS,),
    units=_units,
    jobs=with_one_reader(_job),
)
