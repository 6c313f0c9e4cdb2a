"""Whether the latest month end brought each exchange rate its forecasts."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.lines import lines


def doubtful_forecasts(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "Exchange rates: the forecasts of {} on {} are {} ({}). Bring their files up to date.",
        """
        SELECT string_agg(DISTINCT symbol, ', ' ORDER BY symbol), date,
               if(forecast IS NULL, 'missing', 'doubtful'), split_part(status, '; ', 1)
        FROM exchange_rate_forecasts
        SEMI JOIN (FROM status_codes WHERE severity <> 'info') USING (status)
        WHERE date = (SELECT max(date) FROM exchange_rate_forecasts) GROUP BY ALL ORDER BY ALL
        """,
    )
