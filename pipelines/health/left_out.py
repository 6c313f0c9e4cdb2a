"""What `operations.groups` leaves out. Its rows grow old on purpose, and raise no alarm."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.lines import THROUGH, lines
from warehouse.views.forecasts import BOOKS_LEFT_OUT

ASSETS_LEFT_OUT = "SELECT asset FROM left_out_assets"

FORECASTS_LEFT_OUT = f"""
    SELECT symbol FROM markets ANTI JOIN books USING (symbol)
    WHERE 'risk_forecasts' IN ({ASSETS_LEFT_OUT})
    UNION ALL {BOOKS_LEFT_OUT}
"""
"""The markets, indices and books that get no new forecasts."""

NEWS_LEFT_OUT = f"SELECT symbol FROM news_sources WHERE 'news_days' IN ({ASSETS_LEFT_OUT})"

PREDICTORS_LEFT_OUT = """
    SELECT unit FROM coverage SEMI JOIN left_out_assets USING (asset)
    WHERE asset = 'exchange_rate_predictors'
"""


def old_groups(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "operations.groups leaves out {0}, so some of its results end at {1}. "
        "`tailmill backfill --select {0}` brings them up to date.",
        f"""
        SELECT asset_group, min(through_date) FROM coverage JOIN left_out_assets USING (asset)
        WHERE year(through_date) > 1800 AND through_date < {THROUGH} GROUP BY ALL ORDER BY ALL
        """,
    )
