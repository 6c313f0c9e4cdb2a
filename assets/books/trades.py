"""Trades that have not been made, added to a book's positions as a statement would add them."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Literal, NamedTuple

import pandas as pd

from assets.books.statements.resolving import Position, Resolver
from assets.books.statements.stated import Stated
from assets.errors import UserError

MOST_TRADES = 1000


class Trade(NamedTuple):
    name: str
    """A market, a contract's code, or a position's name in book_holdings."""
    size: float
    unit: Literal["lots", "amount"] = "lots"
    mark: float | None = None
    """For what has no price of its own: an option, or lots of an adjusted series."""
    rate: str | None = None
    """For an amount in another currency than the book's, the market that converts it."""


def with_trades(
    positions: pd.DataFrame, trades: Iterable[Trade], resolver: Resolver, day: date
) -> tuple[pd.DataFrame, list[str]]:
    """One date's rows of book_statements after the trades, and the names of those traded."""
    traded = []
    for trade in trades:
        if not math.isfinite(trade.size):
            raise UserError(f"The trade in {trade.name} needs a finite size.")
        positions, row = with_row_for(positions, trade, resolver, day)
        positions.loc[row, trade.unit] += trade.size
        traded.append(positions["instrument"][row])
    return positions, traded


def with_row_for(
    positions: pd.DataFrame, trade: Trade, resolver: Resolver, day: date
) -> tuple[pd.DataFrame, int]:
    """A copy of the positions, and the row that the trade adds to. A new one starts at zero."""
    positions = positions.reset_index(drop=True)
    in_lots = positions["basis"] != "amount"
    is_alike = positions["basis"].notna() & (in_lots == (trade.unit == "lots"))
    # An amount adds only to one in the same currency.
    alike = positions[
        is_alike & (in_lots | (positions["amount_rate"].fillna("") == (trade.rate or "")))
    ]
    sizes = {"lots": 1.0} if trade.unit == "lots" else {"size": 1.0, "unit": "amount"}
    stated = Stated(trade.name, day, mark=trade.mark)._replace(**sizes)
    new = resolver.resolve(stated)
    names = alike["instrument"].str.rpartition(": ")[2] if len(alike) else alike["instrument"]
    same = alike[(alike["instrument"] == trade.name) | names.isin([trade.name, new.instrument])]
    if len(same) == 1 or (len(same) and new.basis is None):
        return positions, same.index[0]
    if new.basis is None:
        raise UserError(_refusal(trade, new))
    is_taken = (positions["instrument"] == new.instrument).any()
    row = new._asdict() | {
        "instrument": new.instrument + " (trade)" * bool(is_taken),
        "amount_rate": trade.rate if trade.unit == "amount" else None,
        trade.unit: 0.0,
    }
    row |= {"date": pd.Timestamp(day), "is_stated": True, "is_money": True}
    rows = pd.DataFrame([row]).reindex(columns=positions.columns).dropna(axis=1)
    return pd.concat([positions, rows], ignore_index=True), len(positions)


def reason_of(status: str) -> str:
    return status.removeprefix("incomplete: ")


def _refusal(trade: Trade, position: Position) -> str:
    reason = reason_of(position.status)
    if position.member is None:
        return reason
    return f"{reason}. A trade takes its mark as in --lots '{trade.name}={trade.size:g}@1.25'."
