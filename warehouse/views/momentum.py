"""Where the momentum strategies stand now."""

from warehouse.declarations import View, flag
from warehouse.tables.momentum import MOMENTUM_OUTLOOK, MOMENTUM_POSITIONS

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
