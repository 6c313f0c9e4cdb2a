"""How later stages read prices and returns, in the shapes that the mathematics takes."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from riskmodels.series.panel import Panel
from warehouse.store import Store


def read_log_returns(store: Store, symbol: str, last: date) -> tuple[pd.Series, pd.Series]:
    """Log returns, NaN on the days that are not to be fitted, and ln(high / low); both by date."""
    rows = store.query(
        """
        SELECT date, CASE WHEN status = 'ok' THEN log_return END AS log_return,
               CASE WHEN high > low AND low > 0 AND isfinite(high) THEN ln(high / low) END AS width
        FROM returns JOIN prices USING (symbol, date)
        WHERE symbol = ? AND date <= ? ORDER BY date
        """,
        symbol,
        last,
    ).set_index("date")
    return rows["log_return"].astype(float), rows["width"].astype(float)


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
