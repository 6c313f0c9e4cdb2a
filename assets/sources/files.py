"""Source `file`: a CSV with the columns Date and Close."""

import pandas as pd

from assets.errors import SourceError
from assets.settings.markets import Market
from assets.sources.base import Order, Served


def load_file(market: Market, order: Order) -> Served:
    path = order.folder / str(market.path)
    try:
        cells = pd.read_csv(path, dtype=str, encoding="utf-8-sig").rename(columns=str.lower)
    except (OSError, ValueError) as error:
        raise SourceError(f"Cannot read {path}: {error}. Check the market's path.") from error
    if not {"date", "close"} <= set(cells.columns):
        raise SourceError(f"{path} needs the columns Date and Close; it has {list(cells.columns)}.")
    dates = pd.to_datetime(cells["date"], format="%Y-%m-%d", errors="coerce")
    closes = pd.to_numeric(cells["close"], errors="coerce")
    unreadable = dates.isna() | (closes.isna() & cells["close"].notna())
    if unreadable.any():
        raise SourceError(
            f"{path}, line {unreadable.idxmax() + 2}: write the date as 2024-01-31 and the close "
            "as 1234.5."
        )
    return Served(pd.DataFrame({"date": dates, "close": closes}))
