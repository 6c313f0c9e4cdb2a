"""Where the momentum strategies stand now, and where their returns came from."""

from warehouse.declarations import View, count, day, flag, number
from warehouse.tables.common import MONTH_END, SYMBOL
from warehouse.tables.momentum import MOMENTUM_OUTLOOK, MOMENTUM_POSITIONS, MOMENTUM_RETURNS

# Not each strategy's own latest date: one that has gone to cash has no row then.
_LAST_REBALANCE = """(
    SELECT max(date) FROM (
        SELECT date FROM momentum_signals UNION ALL SELECT date FROM momentum_returns
    )
)"""

CURRENT_POSITIONS = View(
    "current_positions",
    "The momentum positions in force, as set at the last month end. One in cash has no rows.",
    MOMENTUM_POSITIONS.columns,
    f"""
    SELECT {", ".join(MOMENTUM_POSITIONS.column_names)} FROM momentum_positions
    WHERE date = {_LAST_REBALANCE}
    """,
)

CURRENT_SIGNALS = View(
    "current_signals",
    "Today's momentum signals. In mid-month, the month so far counts as the latest month.",
    (
        *MOMENTUM_OUTLOOK.columns,
        flag("is_provisional", "True until the month ends: only then does a signal trade."),
    ),
    f"""
    SELECT {", ".join(MOMENTUM_OUTLOOK.column_names)}, date IS DISTINCT FROM {_LAST_REBALANCE}
    FROM momentum_outlook
    """,
)

MOMENTUM_CONTRIBUTIONS = View(
    "momentum_contributions",
    "What each position earned in the month that ends at the date, before costs.",
    (
        MOMENTUM_POSITIONS["strategy"],
        MONTH_END,
        SYMBOL,
        number("long_weight", "Share of the long leg as the month opened."),
        number("short_weight", "Share of the short leg as the month opened."),
        number("market_return", "The market's simple return over the month, a fraction."),
        number("contribution", "The net weight times that. A month's sum is long_short_return."),
    ),
    """
    WITH months AS (
        SELECT date AS opened, lead(date) OVER (ORDER BY date) AS date
        FROM (SELECT date FROM momentum_positions UNION SELECT date FROM momentum_returns)
    ), moves AS (
        SELECT opened, m.date, held.symbol,
               closing.adjusted_close / opening.adjusted_close - 1 AS market_return
        FROM (SELECT DISTINCT date AS opened, symbol FROM momentum_positions) held
        JOIN months m USING (opened)
        ASOF JOIN prices opening ON opening.symbol = held.symbol AND opening.date <= opened
        ASOF JOIN prices closing ON closing.symbol = held.symbol AND closing.date <= m.date
        WHERE m.date IS NOT NULL
    )
    SELECT strategy, m.date, m.symbol, long_weight, short_weight, market_return,
           weight * market_return
    FROM momentum_positions p JOIN moves m ON m.opened = p.date AND m.symbol = p.symbol
    """,
)

MOMENTUM_WORST_MONTHS = View(
    "momentum_worst_months",
    "Each strategy's 20 worst long-short months so far, before costs.",
    (
        MOMENTUM_POSITIONS["strategy"],
        day("date", "The latest month end: the ranks use nothing after it."),
        count("rank", "1 is the worst; ties go by date."),
        day("month_end", "The end of the month that is ranked."),
        MOMENTUM_RETURNS["long_short_return"],
    ),
    """
    SELECT strategy, (SELECT max(date) FROM momentum_returns),
           row_number() OVER (PARTITION BY strategy ORDER BY long_short_return, date)::INTEGER
               AS place,
           date, long_short_return
    FROM momentum_returns WHERE strategy <> 'benchmark' QUALIFY place <= 20
    """,
)
