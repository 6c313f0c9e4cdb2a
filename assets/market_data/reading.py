"""How later stages read prices and returns, in the shapes that the mathematics takes."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from riskmodels.series.panel import Panel
from warehouse.store import Store


def read_log_returns(store: Store, symbol: str, last: date) -> pd.Series:
    """By date; NaN on the days whose move is not to be fitted."""
    rows = store.query(
        """
        SELECT date, CASE WHEN status = 'ok' THEN log_return END AS log_return
        FROM returns WHERE symbol = ? AND date <= ? ORDER BY date
        """,
        symbol,
        last,
    )
    return rows.set_index("date")["log_return"].astype(float)


def read_panel(store: Store, symbols: Sequence[str], last: date) -> Panel:
    rows = store.query(
        """
        SELECT date, symbol, adjusted_close,
               coalesce(status NOT IN ('ok', 'non_positive_price'), false) AS doubtful
        FROM prices LEFT JOIN returns USING (symbol, date)
        WHERE list_contains(?, symbol) AND date <= ?
        """,
        list(symbols),
        last,
    ).set_index(["date", "symbol"])
    levels, doubtful = (
        rows[name].astype(float).unstack().sort_index().reindex(columns=sorted(symbols))
        for name in ("adjusted_close", "doubtful")
    )
    return Panel(levels, doubtful == 1)
