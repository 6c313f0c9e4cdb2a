"""The table that `demo` ends with: the latest risk by market, and how its model has done."""

from assets.project import Project
from pipelines.cli.output import print_rows
from riskmodels.conventions import REGULATORY_TAIL_PROB
from warehouse import connect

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

_BOOKS = """
    SELECT tail_prob, symbol AS book, model,
           concat(date, CASE WHEN is_stale OR var IS NULL THEN ' !' END) AS "as of",
           printf('%.2f', 100 * var) AS "VaR %", printf('%.2f', 100 * es) AS "ES %",
           format('{:,.0f} {}', es_amount, currency) AS "ES",
           printf('%.2f', 100 * indicative_ten_day_es) AS "10-day %",
           printf('%.2f', 100 * indicative_stressed_es) AS "stressed %", zone AS light
    FROM book_risk SEMI JOIN latest_risk USING (symbol, model)
    LEFT JOIN (SELECT symbol, tail_prob, zone FROM traffic_lights) USING (symbol, tail_prob)
    WHERE tail_prob = (SELECT arg_min(tail_prob, abs(tail_prob - $1)) FROM latest_risk)
    ORDER BY symbol
"""

_STAND_INS = """
    SELECT symbol, max(fallback_days) AS fallback, max(repeated_days) AS repeated, max(n)
    FROM traffic_lights GROUP BY symbol HAVING fallback + repeated > 0 ORDER BY symbol
"""


def print_risk_table(project: Project) -> None:
    with connect(project.folder) as warehouse:
        for query, show in ((_MARKETS, _print_markets), (_BOOKS, _print_books)):
            result = warehouse.sql(query, params=[REGULATORY_TAIL_PROB])
            if rows := result.fetchall():
                show(result.columns, rows)
        if rows := warehouse.sql(_STAND_INS).fetchall():
            print("\nThese lights count days that used a fallback or a repeated forecast\n")
            print_rows(["market or book", "fallback", "repeated", "of days"], rows)


def _print_books(names: list[str], rows: list[tuple]) -> None:
    print(f"\nBooks at a tail probability of {rows[0][0]:.1%}\n")
    print_rows(names[1:], [row[1:] for row in rows])
    print("\nPercentages are of each book's value, or else of its gross exposure.")
    print("The 10-day and the stressed ES are indicative. The view book_risk has every model.")


def _print_markets(names: list[str], rows: list[tuple]) -> None:
    tail_prob, model, *_ = rows[0]
    print(f"\nNext-day VaR and ES at a tail probability of {tail_prob:.1%}, model {model}\n")
    print_rows(names[2:], [row[2:] for row in rows])
    print(
        "\nThe Basel light covers the last 250 days; the tests cover all history, at the 5% level."
    )
    print("TM_ markets are Tailmill's own equal-weight indices.")
    if any(row[4].endswith("!") for row in rows):
        print("! marks a stale or doubtful forecast: see `tailmill status`.")
