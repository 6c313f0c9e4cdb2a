"""Turns a book's positions on record into the rows of book_positions and book_statements."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from assets.books.statements.accounts import with_missing_accounts
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.resolving import FLAT_POSITION, Position, Resolver
from assets.books.statements.stated import Stated, as_rows, typed
from assets.errors import SourceError
from assets.settings.books import BookSettings, Sizes
from riskmodels.books.book import INVERSE
from warehouse.span import BEGINNING
from warehouse.tables.books import BOOK_POSITIONS, BOOK_STATEMENTS


class Valued(NamedTuple):
    positions: pd.DataFrame
    statements: pd.DataFrame
    """With the `worth` and `currency` of a `Position`."""
    currency: str
    fraction_of: str


class _Days(NamedTuple):
    resolver: Resolver
    rows: dict[date, list[Stated]]
    plain: dict[date, dict[str, float]]
    """The dates that are weights or amounts by market."""

    @property
    def book(self) -> BookSettings:
        """Statements may have settled its currency."""
        book = self.resolver.book
        is_settled = len(self.plain) < len(self.rows)
        return book.model_copy(update={"currency": self.resolver.currency}) if is_settled else book


def refusal_of(
    served: pd.DataFrame, book: BookSettings, markets: KnownMarkets, start: date, is_whole: bool
) -> str | None:
    """Why weights or amounts cannot be taken. `is_whole` says that each date is the whole book."""
    days = _by_day(
        served[served["size"].notna().groupby(served["date"]).transform("all")],
        book,
        markets,
        start,
    )
    if not days.plain:
        return None
    book = days.book
    if is_whole or len(days.plain) < served["date"].nunique():
        book = book.model_copy(update={"omitted": book.omitted or "closed"})
    try:
        book.complete(days.plain, str(days.rows[min(days.plain)][0].unit))
        book.currency_of(_members(days.plain), markets.quotes)
    except ValueError as error:
        return f"{book.path}: {error}"
    return None


def valued(history: pd.DataFrame, book: BookSettings, markets: KnownMarkets, start: date) -> Valued:
    days = _in_use(_by_day(history, book, markets, start, is_history=True), start)
    stated = dict(_stated(days))
    plain = {day: sizes for day, sizes in days.plain.items() if day not in stated}
    units = {day: days.rows[day][0].unit for day in plain}
    try:
        complete = book.complete(plain, "amount") if book.omitted == "kept" else plain
        currency = days.book.currency_of(_members(plain), markets.quotes)
    except ValueError as error:
        raise SourceError(f"{book.path}: among its earlier positions, {error}") from None
    rows = [(day, *position) for day, own in stated.items() for position in own]
    statements = pd.DataFrame(rows, columns=["date", *Position._fields])
    statements = typed(statements.assign(book_value=book.value), BOOK_STATEMENTS)
    statements = statements.astype({"worth": float, "currency": "str"})
    parts = [_sized(complete, units, book.value), netted(statements, book, currency, markets)]
    positions = pd.concat(parts, ignore_index=True)
    is_gross = book.value is None and units.get(max(days.rows, default=start)) != "weight"
    return Valued(positions, statements, currency, "gross exposure" if is_gross else "value")


def netted(
    statements: pd.DataFrame, book: BookSettings, currency: str, markets: KnownMarkets
) -> pd.DataFrame:
    """Rows for book_positions: each market's worth on the day, where all of it is known."""
    rows = statements.dropna(subset="member")
    worth = rows["worth"] * _exchange_rates(rows, book.rates, currency, markets)
    by_market = worth.groupby([rows["date"], rows["member"]])
    amounts = by_market.sum().where(by_market.count() == by_market.size())
    rows = _with_flat_days(amounts.rename("amount").reset_index(), statements)
    value = pd.Series(book.value, rows.index, dtype=float)
    if book.value is None:
        value = rows["amount"].abs().groupby(rows["date"]).transform("sum")
    weight = (rows["amount"] / value).mask(rows["amount"] == 0, 0)
    return typed(rows.assign(weight=weight, book_value=value), BOOK_POSITIONS)


def _with_flat_days(rows: pd.DataFrame, statements: pd.DataFrame) -> pd.DataFrame:
    """A statement that lists nothing closes the markets of the one before."""
    days = statements["date"]
    is_empty = statements["member"].isna() & statements["basis"].notna()
    flat = days[is_empty.groupby(days).transform("all")].drop_duplicates()
    closed = [
        rows[rows["date"] == days[days < day].max()].assign(date=day, amount=0.0) for day in flat
    ]
    return pd.concat([rows, *closed], ignore_index=True)


def _exchange_rates(
    rows: pd.DataFrame, rates: Mapping[str, str], home: str, markets: KnownMarkets
) -> pd.Series:
    factors = pd.Series(1.0, rows.index)
    foreign = rows[rows["currency"].notna() & (rows["currency"] != home)]
    for (currency, day), lines in foreign.groupby(["currency", "date"]).groups.items():
        rate = rates.get(currency, "")
        price = markets.price(rate.removeprefix(INVERSE), None, day.date()) or np.nan
        factors[lines] = 1 / price if rate.startswith(INVERSE) else price
    return factors


def _by_day(
    history: pd.DataFrame,
    book: BookSettings,
    markets: KnownMarkets,
    start: date,
    is_history: bool = False,
) -> _Days:
    if book.account:  # The record may hold days from before the account was changed.
        accounts = history["account"]
        wanted = [account.casefold() for account in book.account]
        history = history[accounts.isna() | accounts.str.casefold().isin(wanted)]
    every = as_rows(history)
    resolver = Resolver.of(book, markets, every, start)
    rows = {day: list(own) for day, own in groupby(every, lambda row: row.date)}
    if is_history and book.omitted != "kept":
        rows = with_missing_accounts(rows, book.account is not None)
    plain = {day: sizes for day, own in rows.items() if (sizes := resolver.plain_sizes(own))}
    return _Days(resolver, rows, plain)


def _in_use(days: _Days, start: date) -> _Days:
    """Undated positions are those of the start, unless dated ones come before it."""
    # The days on which it held a market that has since left the settings cannot be valued.
    known = days.resolver.markets.quotes.keys()
    lost = max((day for day, sizes in days.plain.items() if sizes.keys() - known), default=date.min)
    kept = {day: day for day in days.rows if day > lost}
    if kept.pop(BEGINNING, None) and not any(day <= start for day in kept):
        kept = {start: BEGINNING} | kept
    rows = {day: days.rows[own] for day, own in kept.items()}
    plain = {day: days.plain[own] for day, own in kept.items() if own in days.plain}
    return _Days(days.resolver, rows, plain)


def _stated(days: _Days) -> Iterator[tuple[date, list[Position]]]:
    """The whole book on each date that is more than weights or amounts."""
    is_kept = days.book.omitted == "kept" and len(days.plain) < len(days.rows)
    held: dict[str, Position] = {}
    has_begun = False
    for day, rows in days.rows.items():
        has_begun |= day not in days.plain
        if day in days.plain and not is_kept:
            continue
        given = {position.instrument: position for position in days.resolver.resolve_all(rows)}
        given.pop(FLAT_POSITION.instrument, None)
        whole = (held | given) if is_kept else given
        held = {name: one for name, one in whole.items() if not _is_flat(one)}
        if has_begun:
            shown = [one for name, one in whole.items() if one.basis or name in held]
            yield day, shown or [FLAT_POSITION]


def _is_flat(position: Position) -> bool:
    return not (position.lots or position.amount) and 0 in (position.lots, position.amount)


def _members(sizes: Sizes) -> list[str]:
    return list(dict.fromkeys(member for own in sizes.values() for member in sorted(own)))


def _sized(
    sizes: Sizes, units: Mapping[date, str | None], book_value: float | None
) -> pd.DataFrame:
    listed = [
        (day, member, size, units[day] == "weight")
        for day, held in sizes.items()
        for member, size in sorted(held.items())
    ]
    rows = pd.DataFrame(listed, columns=["date", "member", "size", "is_weight"])
    size, is_weight = rows.pop("size").astype(float), rows.pop("is_weight").astype(bool)
    value = pd.Series(book_value, rows.index, dtype=float)
    if book_value is None:
        value = size.abs().groupby(rows["date"]).transform("sum").mask(is_weight)
    rows = rows.assign(
        weight=size.where(is_weight, (size / value).fillna(0)),
        amount=size.mask(is_weight, size * value),
        book_value=value,
    )
    return typed(rows, BOOK_POSITIONS)
