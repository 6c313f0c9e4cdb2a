"""The positions of a book of books: all of those below it, side by side."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from assets.books.position_rows import Valued, netted
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.stated import typed
from assets.errors import SourceError
from assets.settings.books import BookSettings
from riskmodels.conventions import OK
from warehouse.tables.books import BOOK_STATEMENTS


def rolled_up(
    book: BookSettings, leaves: Mapping[str, Valued], markets: KnownMarkets, first: date
) -> Valued:
    """From the last date before `first` on. `book` has the currency and rates that it inherits."""
    currency = book.currency or next(iter(leaves.values())).currency
    parts = {name: _in_money(name, leaf) for name, leaf in leaves.items()}
    days = pd.concat([part["date"] for part in parts.values()]).drop_duplicates().sort_values()
    # The date before says which markets a flat one closes.
    days = days[~(days.shift(-1) < pd.Timestamp(first))]
    for name, leaf in leaves.items():
        held = {markets.listed[symbol].currency for symbol in _priced(parts[name])}
        if unconverted := sorted(map(str, {leaf.currency, *held} - {currency, *book.rates})):
            raise SourceError(
                f"{name} has positions in {unconverted[0]}, and this book is in {currency}. Set "
                "its currency, and its rates."
            )
    rows = pd.concat([_in_force(part, days) for part in parts.values()], ignore_index=True)
    rates = rows["currency"].map(book.rates).where(rows["basis"] == "amount")
    rows = typed(rows.assign(amount_rate=rates, book_value=book.value), BOOK_STATEMENTS)
    fraction_of = "gross exposure" if book.value is None else "value"
    return Valued(netted(rows, book, currency, markets), rows, currency, fraction_of)


def _priced(rows: pd.DataFrame) -> pd.Series:
    return rows["member"][rows["basis"].notna()].dropna().drop_duplicates()


def _in_money(name: str, leaf: Valued) -> pd.DataFrame:
    """Rows like those of book_statements for each of its dates, under its name."""
    plain = leaf.positions[~leaf.positions["date"].isin(leaf.statements["date"])]
    if plain["amount"].isna().any():
        raise SourceError(f"{name} has weights, which add up only in money. Set its value.")
    plain = plain[["date", "member", "amount"]].assign(
        instrument=plain["member"],
        basis="amount",
        status=OK,
        worth=plain["amount"],
        currency=leaf.currency,
    )
    rows = pd.concat([leaf.statements, plain], ignore_index=True)
    status = rows["status"].str.replace(": ", f": {name}: ", n=1)
    return rows.assign(instrument=f"{name}: " + rows["instrument"], status=status)


def _in_force(rows: pd.DataFrame, days: pd.Series) -> pd.DataFrame:
    """On each of these days, the rows of the latest date up to it."""
    own = pd.DataFrame({"given": rows["date"].drop_duplicates().sort_values()})
    latest = pd.merge_asof(days.to_frame("date"), own, left_on="date", right_on="given")
    return latest.merge(rows.rename(columns={"date": "given"})).drop(columns="given")
