"""Whether each book's forecast is whole and current, and whether its last one held."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.forecasts import MARKETS_BEHIND
from pipelines.health.lines import RECENT, first_new_dates, lines
from pipelines.health.sources import LATE
from riskmodels.conventions import REGULATORY_TAIL_PROB
from warehouse.views.forecasts import BOOKS_LEFT_OUT, HELD

_LATEST = f"""(
    FROM latest_risk SEMI JOIN books USING (symbol) WHERE symbol NOT IN ({BOOKS_LEFT_OUT})
)"""

STALE_BOOKS = f"""
    WITH stale AS (
        SELECT DISTINCT symbol, date, status FROM {_LATEST} WHERE is_stale
    ), failed AS (
        SELECT symbol FROM source_status WHERE failure IS NOT NULL
    ), unpriced AS (
        SELECT symbol, member, calendar IS NOT NULL OR source = 'sample' AS is_excused
        FROM (FROM stale JOIN ({HELD}) USING (symbol)) held
        JOIN (SELECT symbol AS member, calendar, source FROM markets) USING (member)
        WHERE NOT EXISTS (FROM prices p WHERE p.symbol = member AND p.date = held.date)
    ), causes AS (
        SELECT symbol, 1 AS rank, 'its positions did not load' AS cause FROM failed
        UNION ALL
        SELECT symbol, 2, concat('its last statement is of ', last_price_date) FROM ({LATE})
        UNION ALL
        SELECT symbol, 3, concat('the prices of ', string_agg(DISTINCT member, ', '
                                 ORDER BY member), ' are behind')
        FROM ({MARKETS_BEHIND})
        WHERE member IN (SELECT symbol FROM ({LATE}) UNION FROM failed) GROUP BY symbol
        UNION ALL
        SELECT symbol, 4, concat('there is no price that day for ', string_agg(member, ', '
            ORDER BY member), '. If it was a holiday, give the market a calendar')
        FROM unpriced WHERE NOT is_excused GROUP BY symbol
        UNION ALL
        SELECT symbol, 5, 'a contract or an exchange rate has no price that day'
        FROM stale JOIN status_codes USING (status) ANTI JOIN unpriced USING (symbol)
        WHERE code = 'unpriced'
        UNION ALL
        SELECT symbol, 6, concat('its positions are of ', max(p.date))
        FROM stale JOIN book_positions p USING (symbol) WHERE p.date > stale.date GROUP BY ALL
    )
    SELECT symbol, max(date), arg_min(cause, rank) FROM stale JOIN causes USING (symbol)
    GROUP BY symbol ORDER BY symbol
"""
"""With the first cause of each. A roll is none, nor is a holiday in a market's calendar."""


def stale_books(warehouse: Connection) -> list[str]:
    return lines(warehouse, "Stale book: {} has a forecast of {}, but {}.", STALE_BOOKS)


def incomplete_books(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "The figures of {} for {} are {}.",
        f"""
        SELECT DISTINCT symbol, date, status FROM {_LATEST} JOIN status_codes USING (status)
        WHERE code = 'incomplete' ORDER BY ALL
        """,
    )


def findings(warehouse: Connection, severity: str) -> list[str]:
    """Of each book's latest day. Those of a roll-up would repeat those of the books in it."""
    return lines(
        warehouse,
        "{} on {}: {} ({}).",
        f"""
        SELECT symbol, date, detail, rule FROM book_findings
        JOIN (SELECT symbol, max(date) AS date FROM book_values GROUP BY ALL) USING (symbol, date)
        WHERE severity = '{severity}' AND symbol NOT IN ({BOOKS_LEFT_OUT}) ORDER BY ALL
        """,
    )


def new_breaches(warehouse: Connection) -> list[str]:
    return _breaches(warehouse, "date >= first_new")


def earlier_breaches(warehouse: Connection) -> list[str]:
    """Those of the last week that an earlier run has reported."""
    return _breaches(warehouse, "date < first_new")


def _breaches(warehouse: Connection, condition: str) -> list[str]:
    return lines(
        warehouse,
        "VaR breach: {} lost {:.2%} on {}, against its {:g}% VaR of {:.2%}.",
        f"""
        WITH reported AS (
            SELECT symbol, model,
                   arg_min(tail_prob, abs(tail_prob - {REGULATORY_TAIL_PROB})) AS level
            FROM {_LATEST} GROUP BY ALL
        ), breaches AS (
            SELECT symbol, outcome_date AS date, loss, tail_prob, var
            FROM forecast_outcomes JOIN reported USING (symbol, model)
            WHERE breach AND tail_prob <= level
        )
        SELECT symbol, max(loss), date, 100 * (1 - min(tail_prob)), max(var)
        FROM breaches JOIN ({first_new_dates("book_returns")}) USING (symbol)
        WHERE {RECENT} AND {condition} GROUP BY symbol, date ORDER BY symbol, date
        """,
    )
