"""Which limits are broken, nearly used or in doubt, and what the user's scenarios leave out."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.lines import lines
from pipelines.words import limit_use
from riskmodels.statuses import UNKNOWN_CONTRACT, remarks_of, remarks_with
from warehouse.views.forecasts import BOOKS_LEFT_OUT


def breaches(warehouse: Connection) -> list[str]:
    return _limits(warehouse, "Limit breach", "state = 'over'")


def in_doubt(warehouse: Connection) -> list[str]:
    doubtful = _limits(warehouse, "Limit in doubt", "state = 'warning' AND is_doubtful")
    return [*doubtful, *unchecked(warehouse)]


def unchecked(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "Limit in doubt: {} has no positions to hold against its limit on {}.",
        """
        SELECT symbol, name FROM (
            SELECT scope ->> 'symbol' AS symbol, scope ->> 'name' AS name FROM coverage
            WHERE asset = 'limit_checks'
        ) ANTI JOIN limit_checks USING (symbol, name) ANTI JOIN book_values USING (symbol)
        ORDER BY ALL
        """,
    )


def nearly_used(warehouse: Connection) -> list[str]:
    return _limits(warehouse, "Limit warning", "state = 'warning' AND NOT is_doubtful")


def unknown_contracts(warehouse: Connection) -> list[str]:
    """The settings cannot know which months have prices, so this is as early as a slip shows."""
    return lines(
        warehouse,
        "The scenario {} is {}. Correct it in the settings.",
        f"""
        SELECT DISTINCT scenario, remark FROM (
            SELECT scenario, unnest(string_split(status, '; ')) AS remark FROM scenario_results
            WHERE kind = 'moves' AND symbol NOT IN ({BOOKS_LEFT_OUT})
            QUALIFY date = max(date) OVER (PARTITION BY scenario)
        ) WHERE contains(remark, '{UNKNOWN_CONTRACT}') ORDER BY ALL
        """,
    )


def incomplete_scenarios(warehouse: Connection) -> list[str]:
    """The user's own. Few books have prices for every built-in episode."""
    return lines(
        warehouse,
        "The scenario {} on {} is {}.",
        f"""
        SELECT DISTINCT scenario, symbol, r.status
        FROM scenario_results r JOIN status_codes USING (status)
        JOIN (
            SELECT symbol, max(date) AS date FROM book_values GROUP BY symbol
            HAVING arg_max(status, date) = 'ok'
        ) USING (symbol, date)
        WHERE kind <> 'built-in' AND code = 'incomplete'
            AND NOT contains(r.status, '{UNKNOWN_CONTRACT}')
        ORDER BY ALL
        """,
    )


def _limits(warehouse: Connection, title: str, condition: str) -> list[str]:
    rows = warehouse.sql(
        f"""
        SELECT symbol, name, date, status, scenario, share, used, allowed, measure, currency
        FROM limit_usage WHERE is_latest AND {condition} AND symbol NOT IN ({BOOKS_LEFT_OUT})
        ORDER BY share DESC, symbol, name
        """
    ).fetchall()
    found = []
    for book, name, day, status, scenario, *figures in rows:
        usage = limit_use(*figures)
        which = f" ({scenario})" if scenario and scenario not in name else ""
        found.append(f"{title}: {book}, {name}{which}, is {usage} on {day}{_doubts(status)}.")
    return found


def _doubts(status: str) -> str:
    of_the_share = remarks_with(status, "over_limit", "near_limit")
    return "".join(f"; {one}" for one in remarks_of(status) if one not in of_the_share)
