"""Whether the latest month end brought each exchange rate its forecasts."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.left_out import ASSETS_LEFT_OUT
from pipelines.health.lines import lines


def doubtful_forecasts(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "Exchange rates: the forecasts of {} on {} are {} ({}). Bring their files up to date.",
        f"""
        SELECT string_agg(DISTINCT symbol, ', ' ORDER BY symbol), date,
               if(forecast IS NULL, 'missing', 'doubtful'), split_part(status, '; ', 1)
        FROM exchange_rate_forecasts
        SEMI JOIN (FROM status_codes WHERE severity <> 'info') USING (status)
        WHERE date = (SELECT max(date) FROM exchange_rate_forecasts)
            AND 'exchange_rate_forecasts' NOT IN ({ASSETS_LEFT_OUT})
        GROUP BY ALL ORDER BY ALL
        """,
    )
