"""Each book's daily gains against the VaR forecast for them, in money."""

from typing import Any

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, Table, choose, dated, figure, light
from pipelines.report.firm import BookFigures
from pipelines.report.reading import Reading
from pipelines.words import risk_name

_DAYS = """
    SELECT symbol, outcome_date, breach::INTEGER AS breach, o.status,
           -loss * coalesce(book_value, 1) AS gain, -o.var * coalesce(book_value, 1) AS var
    FROM (FROM forecast_outcomes SEMI JOIN latest_risk USING (symbol, model)) o
    JOIN book_risk_history USING (symbol, model, tail_prob, date)
    WHERE tail_prob = ? AND o.var IS NOT NULL ORDER BY symbol, outcome_date
"""
_AS_REPORTED = """
    SELECT symbol, count(breach) AS days, count(*) FILTER (breach) AS breaches
    FROM reported_backtest SEMI JOIN books USING (symbol) WHERE tail_prob = ? GROUP BY symbol
"""
_INCOMPLETE = "SELECT status FROM status_codes WHERE code = 'incomplete'"


def section(reading: Reading) -> Section | None:
    if not reading.firm:
        return None
    found = reading.frame(_DAYS, reading.var_tail_prob)
    found["is_incomplete"] = found["status"].isin(reading.frame(_INCOMPLETE)["status"])
    days = {symbol: own.set_index("outcome_date") for symbol, own in found.groupby("symbol")}
    books = [book for book in reading.firm if book.symbol in days]
    options = {book.symbol: _chart(reading, book, days[book.symbol]) for book in books}
    blocks = choose("Book", options, "No book's forecast has met its outcome yet.", prints_all=True)
    return Section(
        "Gains against VaR",
        "Each bar is a day's gain and the line is the VaR forecast for it the day before; "
        "a cross marks a loss beyond VaR.",
        blocks + (_record(reading, books, days) if books else []),
    )


def _chart(reading: Reading, book: BookFigures, days: pd.DataFrame) -> list[Block]:
    name = risk_name("var", reading.var_tail_prob)
    line = {"color": charts.BLUE, "width": 1.6}
    crosses = {"color": charts.VERMILION, "size": 9, "symbol": "x"}
    beyond = days["gain"].where(days["breach"] > 0)
    traces = [
        charts.trace("Gain", days["gain"], type="bar", marker={"color": charts.GREY}),
        charts.trace(name, days["var"], mode="lines" if len(days) > 1 else "markers", line=line),
        charts.trace("Beyond VaR", beyond, mode="markers", marker=crosses),
    ]
    if days["is_incomplete"].any():
        rings = {"color": charts.ORANGE, "size": 7, "symbol": "circle-open"}
        partial = days["var"].where(days["is_incomplete"])
        traces.append(charts.trace("Incomplete", partial, mode="markers", marker=rings))
    axis = charts.axis("Share of the book", ".2%")
    if book.previous_es_amount is not None or book.es_amount is not None or book.gain_amount:
        axis = charts.axis(charts.label(book.currency), ",.0f", tickformat="~s")
    title = f"{book.symbol}: daily gains and the {name}"
    return [charts.over_time(title, days.index, traces, axis, height=250, has_periods=True)]


def _record(
    reading: Reading, books: list[BookFigures], days: dict[Any, pd.DataFrame]
) -> list[Block]:
    tail_prob = reading.var_tail_prob
    told = {row.symbol: row for row in reading.rows(_AS_REPORTED, tail_prob) if row.days}
    lights = {
        row.symbol: light(row)
        for row in reading.rows("FROM traffic_lights WHERE tail_prob = ?", tail_prob)
    }
    rows = []
    for book in books:
        own, first = days[book.symbol], told.get(book.symbol)
        counts = (len(own), own["is_incomplete"].sum(), own["breach"].sum())
        rows.append(
            [
                reading.caveats.cell(book.symbol),
                dated(own.index[0].date()),
                *(figure(int(count), ",.0f") for count in counts),
                figure(len(own) * tail_prob, ".1f"),
                lights.get(book.symbol, figure(None)),
                figure(first.breaches, ",.0f", f"in {first.days:,}") if first else figure(None),
            ]
        )
    columns = ["Book", "Since", "Days", "Incomplete", "Beyond VaR", "Expected", "Light"]
    title = f"The record of the {risk_name('var', tail_prob)}"
    return [
        Table(title, [*columns, "As reported"], rows, is_stacked=True),
        Note(
            "The Basel light counts the losses beyond VaR in the last 250 days. The last column "
            "counts those beyond the VaR as first reported, on the days that have one."
        ),
    ]
