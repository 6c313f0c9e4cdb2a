"""The tables that `status` prints below its verdict."""

OVERVIEWS = {
    "Coverage": """
        SELECT asset, count(*) AS units, min(through_date) AS through FROM coverage
        LEFT JOIN (SELECT asset, min(built_at) AS built_at FROM builds GROUP BY asset) USING (asset)
        ANTI JOIN left_out_assets USING (asset)
        GROUP BY asset ORDER BY min(built_at)
    """,
    "Quality findings (the view quality_findings has them all)": """
        SELECT rule, severity, count(*) AS findings, count(DISTINCT symbol) AS markets,
               max(date) AS latest, arg_max(symbol, date) AS latest_in
        FROM quality_findings GROUP BY rule, severity ORDER BY severity = 'info', rule
    """,
    "Failed fits": """
        SELECT model, status, count(DISTINCT (symbol, date)) AS days, max(date) AS latest
        FROM risk_forecasts
        WHERE status IN (SELECT status FROM status_codes WHERE code = 'fit_failed') OR var IS NULL
            AND status NOT IN (
                SELECT status FROM status_codes WHERE code IN ('not_applicable', 'no_positions')
            )
        GROUP BY ALL
        UNION ALL
        SELECT strategy, status, count(*), max(date) FROM portfolio_rebalances
        WHERE status <> 'ok' GROUP BY ALL
        ORDER BY ALL
    """,
    "Caveats": """
        SELECT CASE WHEN count(*) > 4 THEN concat(count(*), ' markets')
                    ELSE string_agg(symbol, ', ' ORDER BY symbol) END AS markets, caveat
        FROM markets WHERE caveat IS NOT NULL GROUP BY caveat ORDER BY caveat
    """,
}
