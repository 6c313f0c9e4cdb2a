"""Whether the prices came in, and what validation made of them."""

import shlex

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.left_out import NEWS_LEFT_OUT, PREDICTORS_LEFT_OUT
from pipelines.health.lines import RECENT, first_new_dates, lines
from warehouse.views.forecasts import BOOKS_LEFT_OUT

LATE = f"""
    SELECT * FROM source_status
    WHERE days_late > 0 AND symbol NOT IN (SELECT symbol FROM markets WHERE source = 'sample')
        AND symbol NOT IN ({BOOKS_LEFT_OUT})
"""
"""The sample ends, and owes no later price."""
_RECORDED = (
    "raw_prices",
    "book_positions",
    "momentum_factors",
    "news_days",
    "exchange_rate_predictors",
)


def source_failures(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "{} {}: {}",
        f"""
        SELECT symbol, if(is_held, 'is held', 'failed to load'), failure FROM source_status
        WHERE failure IS NOT NULL AND symbol NOT IN ({BOOKS_LEFT_OUT})
            AND symbol NOT IN ({NEWS_LEFT_OUT}) AND symbol NOT IN ({PREDICTORS_LEFT_OUT})
        UNION ALL
        SELECT unit, 'failed to load', note || '.'
        FROM coverage ANTI JOIN left_out_assets USING (asset)
        WHERE asset = 'news_series' AND note IS NOT NULL
        ORDER BY ALL
        """,
    )


def stale_markets(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "Stale: {} had no price after {}, and one was due for {}.",
        f"""
        SELECT string_agg(symbol, ', ' ORDER BY symbol), last_price_date, due_date
        FROM ({LATE}) ANTI JOIN books USING (symbol) GROUP BY ALL ORDER BY ALL
        """,
    )


def newly_departed(warehouse: Connection) -> list[str]:
    """For a week, in case it was a slip."""
    return _departed(warehouse, RECENT)


def long_departed(warehouse: Connection) -> list[str]:
    return _departed(warehouse, f"NOT {RECENT}")


def _departed(warehouse: Connection, condition: str) -> list[str]:
    departed = warehouse.sql(
        f"""
        SELECT symbol, date FROM (
            SELECT unit AS symbol, max(last_date) AS date FROM builds
            WHERE asset IN {_RECORDED} GROUP BY unit
        ) SEMI JOIN deliveries USING (symbol)
        WHERE {condition} AND symbol NOT IN (
            SELECT unit FROM coverage WHERE asset IN {_RECORDED}
        ) ORDER BY symbol
        """
    )
    return [
        f"{symbol} has left the settings, and so the results. Its history to {day} is kept, and "
        f"comes back with it; `tailmill forget {shlex.quote(symbol)}` would remove it."
        for symbol, day in departed.fetchall()
    ]


def new_findings(warehouse: Connection) -> list[str]:
    return _findings(warehouse, "date >= first_new")


def earlier_findings(warehouse: Connection) -> list[str]:
    """Those of the last week that an earlier run has reported."""
    return _findings(warehouse, "date < first_new")


def _findings(warehouse: Connection, condition: str) -> list[str]:
    # A retraction is a state and no event, so it is new for as long as it lasts.
    return lines(
        warehouse,
        "{} on {}: {} ({}).",
        f"""
        SELECT symbol, max(date), arg_max(detail, date), rule FROM (
            SELECT * REPLACE (if(rule = 'retracted', date, coalesce(first_new, date)) AS first_new)
            FROM quality_findings LEFT JOIN ({first_new_dates("prices")}) USING (symbol)
        )
        WHERE severity <> 'info' AND rule NOT IN ('late_data', 'source_failed')
            AND {RECENT} AND {condition} AND symbol NOT IN (SELECT symbol FROM books)
        GROUP BY ALL ORDER BY ALL
        """,
    )
