"""Whether the latest forecasts are there, and can be relied on."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.left_out import ASSETS_LEFT_OUT, FORECASTS_LEFT_OUT
from pipelines.health.lines import RECENT, lines
from warehouse.views.backtests import RED_LIGHTS
from warehouse.views.forecasts import HELD

_LATEST = f"""
    SELECT * FROM risk_forecasts WHERE {RECENT} AND symbol NOT IN ({FORECASTS_LEFT_OUT})
    QUALIFY date = max(date) OVER (PARTITION BY symbol)
"""

MARKETS_BEHIND = f"""
    WITH held AS ({HELD}), parts AS (
        SELECT symbol, symbol AS member FROM markets UNION FROM held
    )
    SELECT parts.symbol, coalesce(i.member, parts.member) AS member
    FROM parts LEFT JOIN index_members i ON i.symbol = parts.member
"""
"""For a market, an index or a book, the markets whose returns make its own."""

# A forecast is repeated when the day's return cannot be used. That is routine at a roll, whose
# status is of severity info, and otherwise some market behind it has a status that is worse.
_SPOILT = f"""
    WITH fresh AS (
        SELECT symbol, max(date) AS since FROM risk_forecasts
        WHERE {RECENT} AND status NOT IN (
            SELECT status FROM status_codes WHERE code IN ('repeated_forecast', 'stale_returns')
        ) GROUP BY symbol
    ), doubtful AS (
        SELECT symbol AS member, date FROM returns
        WHERE {RECENT} AND status IN (SELECT status FROM status_codes WHERE severity <> 'info')
    )
    SELECT symbol FROM ({MARKETS_BEHIND}) JOIN doubtful USING (member)
    LEFT JOIN fresh USING (symbol) WHERE since IS NULL OR date > since
"""


def no_forecasts(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "No market has a forecast through {}. Check start and forecasts.window against the prices.",
        f"""
        SELECT max(through_date) FROM coverage WHERE asset = 'risk_forecasts'
            AND year(through_date) > 1800 AND asset NOT IN ({ASSETS_LEFT_OUT})
        HAVING count(*) > 0 AND NOT EXISTS (FROM risk_forecasts)
        """,
    )


def lost_forecasts(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "{} had a forecast, and now has none{}.",
        f"""
        SELECT symbol, coalesce(' (' || min(note) || ')', '')
        FROM markets SEMI JOIN forecast_symbols USING (symbol) ANTI JOIN latest_risk USING (symbol)
        LEFT JOIN coverage ON asset = 'risk_forecasts' AND (scope ->> 'symbol') = symbol
        WHERE symbol NOT IN ({FORECASTS_LEFT_OUT}) GROUP BY symbol ORDER BY symbol
        """,
    )


def doubtful_forecasts(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "{}: the latest forecast of {} is doubtful ({}).",
        f"""
        SELECT symbol, string_agg(DISTINCT model, ', ' ORDER BY model), status
        FROM ({_LATEST}) LEFT JOIN status_codes USING (status)
        WHERE status NOT IN (
            SELECT status FROM status_codes
            WHERE code IN ('incomplete', 'not_applicable', 'no_positions')
        ) AND (
            var IS NULL
            OR severity <> 'info' AND (code <> 'repeated_forecast' OR symbol IN ({_SPOILT}))
        )
        GROUP BY ALL ORDER BY ALL
        """,
    )


def routine_rolls(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "After a likely roll, the latest forecast of {} rests on the returns before it.",
        f"""
        SELECT string_agg(DISTINCT symbol, ', ' ORDER BY symbol)
        FROM ({_LATEST}) JOIN status_codes USING (status)
        WHERE code = 'repeated_forecast' AND symbol NOT IN ({_SPOILT}) HAVING count(*) > 0
        """,
    )


def red_lights(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "Red light: {} {} has {} breaches of its {:g}% VaR in {} days.",
        f"SELECT symbol, side, breaches, tail_prob, n FROM ({RED_LIGHTS}) ORDER BY ALL",
    )
