"""Limits as they stand now."""

from warehouse.declarations import View, flag
from warehouse.tables.books import BOOKS
from warehouse.tables.limits import LIMIT_CHECKS
from warehouse.views.forecasts import HELD

STANDING_STILL = f"""
    WITH markets_held AS (
        SELECT held.symbol, coalesce(i.member, held.member) AS member
        FROM ({HELD}) held LEFT JOIN index_members i ON i.symbol = held.member
    ), behind AS (
        SELECT symbol AS member FROM source_status JOIN markets USING (symbol)
        WHERE failure IS NOT NULL OR days_late > 0 AND source <> 'sample'
    ), valued AS (
        SELECT symbol, max(date) AS valued FROM book_values GROUP BY symbol
    ), due AS (
        SELECT member, max(date) AS date FROM (
            SELECT symbol AS member, date FROM price_findings WHERE severity = 'error'
            UNION ALL
            -- Without a calendar, a holiday cannot be told from a price that has not come.
            SELECT symbol, day - greatest(isodow(day) - 5, 0)::INTEGER
            FROM markets, (SELECT max(through_date) AS day FROM coverage)
            WHERE calendar IS NULL AND source NOT IN ('sample', 'derived')
        ) GROUP BY member
    ), causes AS (
        SELECT symbol, 1 AS rank, 'its positions did not load' AS cause FROM source_status
        WHERE failure IS NOT NULL
        UNION ALL
        SELECT symbol, 2, concat('the prices of ', string_agg(DISTINCT member, ', '
                                 ORDER BY member), ' are behind')
        FROM markets_held SEMI JOIN behind USING (member) GROUP BY symbol
        UNION ALL
        SELECT scope ->> 'symbol', 3, concat('it is checked only through ', through_date)
        FROM coverage
        WHERE asset = 'limit_checks' AND through_date < (SELECT max(through_date) FROM coverage)
        UNION ALL
        SELECT symbol, 4, concat('no statement has come since ', last_price_date)
        FROM source_status WHERE days_late > 0
        UNION ALL
        SELECT symbol, 5, concat('its positions of ', max(date), ' have no prices yet')
        FROM (
            SELECT symbol, date FROM book_positions UNION SELECT symbol, date FROM book_statements
        ) JOIN valued USING (symbol) WHERE date > valued GROUP BY symbol
        UNION ALL
        SELECT symbol, 6, concat(min(member), ' has no usable price for ', arg_min(date, member))
        FROM markets_held JOIN valued USING (symbol) JOIN due USING (member)
        WHERE date > valued GROUP BY symbol
    )
    SELECT DISTINCT ON (symbol) * FROM causes ORDER BY symbol, rank, cause
"""
"""The books whose latest figures are behind, each with its first cause."""

LIMIT_USAGE = View(
    "limit_usage",
    "Each limit on each day. Its latest row is never 'ok' while positions or prices are behind.",
    (
        *LIMIT_CHECKS.columns,
        BOOKS["currency"],
        flag("is_latest", "Whether this is the limit's newest row."),
    ),
    f"""
    WITH checks AS (
        SELECT *, date = max(date) OVER (PARTITION BY symbol, name) AS is_latest,
               -- The row itself often tells of a late statement.
               if(is_latest AND NOT (rank = 4 AND is_doubtful), 'stale: ' || cause, NULL) AS remark
        FROM limit_checks LEFT JOIN ({STANDING_STILL}) USING (symbol)
    )
    SELECT symbol, name, date, measure, scenario, used, allowed, share,
           if(state = 'ok' AND remark IS NOT NULL, 'warning', state),
           is_doubtful OR remark IS NOT NULL,
           coalesce(nullif(concat_ws('; ', nullif(status, 'ok'), remark), ''), 'ok'),
           currency, is_latest
    FROM checks LEFT JOIN books USING (symbol)
    """,
)
