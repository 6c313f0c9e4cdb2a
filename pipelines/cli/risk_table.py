"""The tables that `demo` prints: the latest risk by market and by book, and its record."""

import sys
from typing import TYPE_CHECKING, Any

from assets.project import Project
from assets.published import open_published
from pipelines.cli.output import print_rows
from pipelines.words import money, risk_name
from riskmodels.conventions import REGULATORY_TAIL_PROB

if TYPE_CHECKING:
    from pipelines.report.firm import BookFigures
    from pipelines.report.reading import Reading

_MARKETS = """
    WITH risk AS (
        SELECT * FROM latest_risk ANTI JOIN books USING (symbol)
        WHERE tail_prob = (SELECT arg_min(tail_prob, abs(tail_prob - $1)) FROM latest_risk)
    ), verdicts AS (
        SELECT symbol, side,
               max(verdict) FILTER (test = 'traffic_light' AND span = '250d') AS light,
               max(verdict) FILTER (test = 'kupiec' AND span = 'all') AS kupiec,
               max(verdict) FILTER (test = 'christoffersen' AND span = 'all') AS christoffersen,
               max(verdict) FILTER (test = 'mcneil_frey' AND span = 'all') AS mcneil_frey
        FROM (
            SELECT * FROM backtests SEMI JOIN risk USING (symbol, model, side, tail_prob)
            QUALIFY date = max(date) OVER (PARTITION BY symbol)
        ) GROUP BY ALL
    )
    SELECT tail_prob, model, symbol AS market, side,
           concat(date, CASE WHEN is_stale OR status <> 'ok' THEN ' !' END) AS "as of",
           printf('%.2f', 100 * var) AS "VaR %", printf('%.2f', 100 * es) AS "ES %",
           light, kupiec, christoffersen, mcneil_frey
    FROM risk LEFT JOIN verdicts USING (symbol, side) JOIN markets USING (symbol)
    ORDER BY source = 'derived', sector, symbol, side
"""

_OF_BOOKS = """
    SELECT symbol, indicative_ten_day_es AS ten_day, indicative_stressed_es AS stressed, book_value
    FROM book_risk SEMI JOIN latest_risk USING (symbol, model) WHERE tail_prob = ?
"""

_LIGHTS = "SELECT symbol, zone FROM traffic_lights WHERE tail_prob = ?"
_STAND_INS = """
    SELECT symbol, max(fallback_days) AS fallback, max(repeated_days) AS repeated, max(n)
    FROM traffic_lights GROUP BY symbol HAVING fallback + repeated > 0 ORDER BY symbol
"""


def print_market_risk(project: Project) -> None:
    with open_published(project) as warehouse:
        result = warehouse.sql(_MARKETS, params=[REGULATORY_TAIL_PROB])
        if rows := result.fetchall():
            _print_markets(result.columns, rows)
    sys.stdout.flush()


def print_book_risk(project: Project) -> None:
    from pipelines.report.reading import Reading

    with open_published(project) as warehouse:
        if (reading := Reading(project, warehouse, None)).firm:
            _print_books(reading)
        if rows := warehouse.sql(_STAND_INS).fetchall():
            print("\nThese lights count days that used a fallback or a repeated forecast\n")
            print_rows(["market or book", "fallback", "repeated", "of days"], rows)


def _print_books(reading: "Reading") -> None:
    longer = {row.symbol: row for row in reading.rows(_OF_BOOKS, reading.tail_prob)}
    lights = dict(reading.rows(_LIGHTS, reading.var_tail_prob))
    measures = [risk_name("var", reading.var_tail_prob), risk_name("es", reading.tail_prob)]
    measures += ["10-day ES", "stressed ES"]
    rows = [
        [
            "  " * book.depth + book.symbol,
            str(book.day or ""),
            *map(str.rjust, _figures(book, longer.get(book.symbol)), map(len, measures)),
            lights.get(book.symbol) or "",
            book.model or "",
            ", ".join(reading.doubts.tags(book.symbol)),
        ]
        for book in reading.firm
    ]
    print("\nWhat each book could lose by the next close\n")
    print_rows(["book", "as of", *measures, "light", "model", "note"], rows)
    print("\nThe 10-day and the stressed ES are indicative. The view book_risk has every model.")
    for sentence in reading.doubts.sentences(book.symbol for book in reading.firm):
        print(f"! {sentence.text} {sentence.detail}")


def _figures(book: "BookFigures", longer: Any) -> list[str]:
    """In money, or as a share of a book of weights that has no value."""
    if longer is None:
        return [""] * 4
    value, currency = longer.book_value, book.currency or ""
    return [
        "" if share is None else f"{share:.2%}" if value is None else money(share * value, currency)
        for share in (book.var, book.es, longer.ten_day, longer.stressed)
    ]


def _print_markets(names: list[str], rows: list[tuple]) -> None:
    tail_prob, model, *_ = rows[0]
    print(f"\nNext-day {risk_name('var', tail_prob)} and ES of each market, by the model {model}\n")
    print_rows(names[2:], [row[2:] for row in rows])
    print(
        "\nThe Basel light covers the last 250 days; the tests cover all history, at the 5% level."
    )
    print("TM_ markets are Tailmill's own equal-weight indices.")
    if any(row[4].endswith("!") for row in rows):
        print("! marks a stale or doubtful forecast: see `tailmill status`.")
