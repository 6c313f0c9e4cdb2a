"""Compares what a source serves now with what it served before."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from assets.engine.stage import Context
from warehouse.ledger import utc_now
from warehouse.tables.market_data import RAW_PRICES

_KEY = ["date", "occurrence"]
_VALUES = [column.name for column in RAW_PRICES.values]
_DAYS_TO_TELL, _LEAST_AGREEMENT = 10, 0.1


@dataclass(frozen=True)
class Changes:
    prices: pd.DataFrame
    """The whole history to store."""
    first_date: date | None
    """The first date on which it differs from the stored one."""
    retracted: pd.DataFrame
    revised: pd.DataFrame


def number_occurrences(prices: pd.DataFrame) -> pd.DataFrame:
    """The rows in date order, with every column of raw_prices but the symbol."""
    rows = prices.reindex(columns=["date", *_VALUES]).sort_values("date", kind="stable")
    rows = rows.reset_index(drop=True)
    rows = rows.astype(
        {"date": "datetime64[us]"} | dict.fromkeys(_VALUES, float) | {"event": "str"}
    )
    return rows.assign(occurrence=rows.groupby("date").cumcount() + 1)


def compare(
    stored: pd.DataFrame, served: pd.DataFrame, same_origin: bool, published_through: date
) -> Changes:
    """A published price that is no longer served survives, if both are of one series."""
    lost = stored["close"].notna() & ~stored["date"].isin(served["date"][served["close"].notna()])
    lost &= stored["date"] <= pd.Timestamp(published_through)
    is_kept = lost.any() and _are_one_series(stored, served, same_origin)
    kept = stored[stored["date"].isin(stored["date"][lost]) & is_kept]
    prices = pd.concat([kept, served[~served["date"].isin(kept["date"])]]).sort_values(_KEY)

    both = stored.merge(prices, how="outer", on=_KEY, suffixes=("_old", ""), indicator="side")
    differs = pd.DataFrame({name: _differs(both[f"{name}_old"], both[name]) for name in _VALUES})
    changed = both["date"][differs.any(axis=1) | (both["side"] != "both")]
    return Changes(
        prices,
        changed.min().date() if len(changed) else None,
        retracted=kept[["date"]].drop_duplicates(),
        revised=both[differs["close"] & both["close_old"].notna()],
    )


def revision_rows(context: Context, symbol: str, revised: pd.DataFrame) -> pd.DataFrame:
    """Rows for price_revisions. Each old value's load time comes from the record of builds."""
    if revised.empty:
        return pd.DataFrame()
    loads = context.store.query(
        """
        SELECT p.date, p.occurrence, coalesce(
            (SELECT max(revised_at) FROM price_revisions r
             WHERE r.symbol = p.symbol AND r.price_date = p.date),
            (SELECT min(built_at) FROM builds b
             WHERE b.asset = 'raw_prices' AND b.unit = p.symbol
                 AND p.date BETWEEN b.first_date AND b.last_date)
        ) AS loaded_at
        FROM raw_prices p WHERE p.symbol = ? AND p.date >= ?
        """,
        symbol,
        revised["date"].min().date(),
    )
    rows = revised[[*_KEY, "close_old", "close"]].merge(loads, on=_KEY)
    names = {"date": "price_date", "close_old": "old_close", "close": "new_close"}
    return rows.rename(columns=names).assign(run_id=context.run_id, revised_at=utc_now())


def _are_one_series(stored: pd.DataFrame, served: pd.DataFrame, same_origin: bool) -> bool:
    """Old days beside another instrument, or a rescaled history, would make a false return."""
    both = stored.merge(served, on=_KEY).dropna(subset=["close_x", "close_y"])
    agree = both["close_x"] == both["close_y"]
    if same_origin:
        return len(agree) < _DAYS_TO_TELL or agree.mean() > _LEAST_AGREEMENT
    return len(agree) > 0 and agree.all()


def _differs(old: pd.Series, new: pd.Series) -> pd.Series:
    return (old.astype(object) != new.astype(object)) & (old.notna() | new.notna())
