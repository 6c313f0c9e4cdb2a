"""Views of the prices and their quality."""

from warehouse.declarations import Column, View, day, number, text
from warehouse.tables.common import DATE, SYMBOL
from warehouse.tables.market_data import MARKETS, PRICE_FINDINGS, SOURCE_STATUS

LATELY = "(SELECT max(through_date) FROM coverage) - 30"

QUALITY_FINDINGS = View(
    "quality_findings",
    "Everything doubtful about the data: validation findings, retractions, late or failed loads, "
    "and positions that are old or near delivery.",
    PRICE_FINDINGS.columns,
    """
    SELECT symbol, date, rule, severity, withheld, detail FROM price_findings
    UNION ALL
    SELECT symbol, date, 'retracted', if(date < first_served, 'info', 'warning'), false,
           'the source no longer serves this day; the stored price stays in use'
    FROM retracted_prices LEFT JOIN (
        SELECT symbol, arg_max(first_date, loaded_at) AS first_served FROM deliveries
        WHERE verdict IN ('applied', 'replaced') GROUP BY symbol
    ) USING (symbol)
    UNION ALL
    SELECT symbol, due_date, 'late_data', 'warning', false,
           concat(if(symbol IN (SELECT symbol FROM books), 'no statement', 'no price'),
                  ' since ', last_price_date, '; trading days missed: ', days_late)
    FROM source_status WHERE days_late > 0
    UNION ALL
    SELECT symbol, due_date, 'source_failed', 'error', false, failure
    FROM source_status WHERE failure IS NOT NULL
    UNION ALL
    SELECT symbol, date, rule, severity, false, detail FROM book_findings
    """,
)

PRICE_VERDICTS = View(
    "price_verdicts",
    "The verdict of validation on each date that a source served.",
    (SYMBOL, DATE, text("verdict", "'accepted', 'flagged' (used, with a warning) or 'rejected'.")),
    """
    SELECT p.symbol, p.date,
           CASE WHEN EXISTS (
               SELECT 1 FROM price_findings f
               WHERE f.symbol = p.symbol AND f.date = p.date AND f.severity <> 'info'
           ) THEN 'flagged' ELSE 'accepted' END
    FROM prices p SEMI JOIN source_status USING (symbol)
    UNION ALL
    SELECT DISTINCT symbol, date, 'rejected'
    FROM rejected_prices ANTI JOIN prices USING (symbol, date)
    """,
)

CONTINUOUS_PRICES = View(
    "continuous_prices",
    "The ratio-adjusted series as charts show it: scaled to end at the latest close. For reading "
    "only, since each roll rescales its past.",
    (
        SYMBOL,
        day("price_date", "The date of the price."),
        number("close", "adjusted_close, in the terms of the contract or unit now in use."),
    ),
    """
    SELECT symbol, date, adjusted_close
        * arg_max(close / nullif(adjusted_close, 0), date) OVER (PARTITION BY symbol)
    FROM prices
    """,
)

DATA_HEALTH = View(
    "data_health",
    "Each source at a glance: whether it is current, and what validation has found.",
    (
        SYMBOL,
        *(SOURCE_STATUS[name] for name in ("origin", "last_price_date", "days_late", "failure")),
        Column("recent_warnings", "BIGINT", "Warnings and errors of the last 30 days."),
        Column("warnings", "BIGINT", "Warnings and errors in all its history."),
        MARKETS["caveat"],
    ),
    f"""
    SELECT symbol, origin, last_price_date, days_late, failure,
           count(f.date) FILTER (f.date >= {LATELY}), count(f.date), caveat
    FROM source_status
    JOIN markets USING (symbol)
    LEFT JOIN (FROM quality_findings WHERE severity <> 'info') f USING (symbol)
    GROUP BY symbol, origin, last_price_date, days_late, failure, caveat
    """,
)
