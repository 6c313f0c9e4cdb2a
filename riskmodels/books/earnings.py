"""What the holdings of one close are worth at the next, and what they have earned by then."""

import numpy as np
import pandas as pd

from riskmodels.books.holdings import value
from riskmodels.books.prices import OLDEST_WEEKDAYS, Markets


def carried(holdings: pd.DataFrame, markets: Markets) -> pd.DataFrame:
    """Each day's positions at the next day's prices, with its marks where it still has them.

    The rows keep their index, and the last day's are left out.
    """
    days = np.unique(holdings["date"])
    following = pd.Series(days[1:], days[:-1]).reindex(holdings["date"]).to_numpy()
    rows = holdings.assign(date=following)[holdings["is_priced"] & pd.notna(following)]
    marks = ["mark", "mark_date", "volatility"]
    # Without a month, tomorrow's mark may be that of another contract.
    is_marked = holdings["is_priced"] & holdings[["contract", "option_type"]].notna().any(axis=1)
    key = ["date", "instrument", "basis"]
    newer = rows[key].merge(holdings.loc[is_marked, [*key, *marks]], how="left", indicator=True)
    has_newer = (newer["_merge"] == "both").to_numpy()
    changes = {name: rows[name].mask(has_newer, newer[name].to_numpy()) for name in marks}
    return value(rows.assign(**changes), markets)


def earnings(holdings: pd.DataFrame, markets: Markets) -> pd.DataFrame:
    """Columns held_from, date, pnl_amount and is_scored: each day's gain up to the next day.

    A closed market's move counts when it reopens, so the gains add up to the money made.
    """
    after = carried(holdings, markets)
    before = holdings.loc[after.index]
    growth = after["exchange_rate"] / before["exchange_rate"]
    is_remarked = (after["basis"] == "mark") & after["mark_date"].notna()
    # In the price's own terms. The level differs from it by the links of earlier rolls.
    scale = (before["future"] / before["level"]).where(before["level"] != 0, 1.0)
    moved = (after["level"] - before["level"]) * scale
    change = moved.mask(
        after["option_type"].notna() | is_remarked, after["price"] - before["price"]
    )
    # An option that has expired is a future if it was exercised, and otherwise nothing.
    has_expired = before["option_type"].notna() & (before["last_trade"] <= before["date"])
    change = change.mask(has_expired, moved * before["delta"] / before["lots"])
    local = (before["units"] * change).mask(
        before["basis"] == "amount",
        before["market_value"] * moved / before["future"].abs().replace(0, np.nan),
    )
    on_cash = before["market_value"].where(~before["is_futures"], 0.0) * (growth - 1)
    gains = pd.DataFrame(
        {
            "held_from": before["date"],
            "date": after["date"],
            "pnl_amount": local * growth + on_cash,
            "is_scored": (after["doubts"] == before["doubts"])
            & (after["days_old"] <= OLDEST_WEEKDAYS)
            & local.notna(),
        }
    )[before["is_open"]]
    by_day = gains.groupby(["held_from", "date"], as_index=False)
    is_scored = by_day["is_scored"].all()["is_scored"]
    return by_day["pnl_amount"].sum(skipna=False).assign(is_scored=is_scored)
