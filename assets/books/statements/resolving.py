"""Turns stated rows into those of book_statements: what each position is, and what values it."""

from collections import defaultdict
from collections.abc import Container, Sequence
from datetime import date
from typing import Any, NamedTuple

from assets.books.statements import units
from assets.books.statements.accounts import MISSING
from assets.books.statements.instruments import Instrument, identify
from assets.books.statements.markets import KnownMarkets, Listed
from assets.books.statements.stated import FLAT, Stated
from assets.books.statements.units import UnpricedError
from assets.settings.books import BookSettings
from assets.settings.markets import DEFAULT_CURRENCY
from riskmodels.conventions import OK
from riskmodels.statuses import incomplete
from warehouse.span import BEGINNING


class Position(NamedTuple):
    """The columns of book_statements, and two that book_positions is made from."""

    instrument: str
    member: str | None = None
    contract: int | None = None
    basis: str | None = None
    lots: float | None = None
    multiplier: float | None = None
    amount: float | None = None
    amount_rate: str | None = None
    mark: float | None = None
    mark_date: date | None = None
    option_type: str | None = None
    strike: float | None = None
    volatility: float | None = None
    interest_rate: float | None = None
    first_notice: date | None = None
    last_trade: date | None = None
    status: str = OK
    worth: float | None = None
    """On the statement's day, as far as it is known."""
    currency: str | None = None
    """That of its worth and its amount."""


FLAT_POSITION = Position(FLAT, basis="amount", amount=0.0, worth=0.0)


class Resolver:
    """For one book. `resolve(Stated("CLZ4", day, lots=-10))` gives a trade's row."""

    def __init__(
        self, book: BookSettings, markets: KnownMarkets, currency: str, start: date
    ) -> None:
        self.book, self.markets, self.currency, self._start = book, markets, currency, start
        self._instruments: dict[tuple[Any, ...], Instrument] = {}

    @classmethod
    def of(
        cls, book: BookSettings, markets: KnownMarkets, rows: Sequence[Stated], start: date
    ) -> "Resolver":
        """A book with no currency and no rates is in that of the first markets that it held."""
        resolver = cls(book, markets, book.currency or DEFAULT_CURRENCY, start)
        currencies, first = set(), date.max
        for row in () if book.currency or book.rates else rows:
            if row.date > first:
                break
            if market := resolver.identify(row).market:
                first = row.date
                currencies.add(market.currency)
        if len(currencies) == 1:
            resolver.currency = currencies.pop() or DEFAULT_CURRENCY
        return resolver

    def identify(self, row: Stated) -> Instrument:
        day = row.as_of
        key = (row.name, row.month, row.description, row.underlying, row.kind, row.expiry)
        whole = (*key, row.option_type, row.strike, row.size is None, day.year, day.month)
        if whole not in self._instruments:
            self._instruments[whole] = identify(row, self.markets)
        return self._instruments[whole]

    def plain_sizes(self, rows: Sequence[Stated]) -> dict[str, float] | None:
        """By market, if one date's rows are all weights or all amounts in the book's currency."""
        sizes = {}
        for row in rows:
            if row.size is None or row.unit != rows[0].unit:
                return None
            one = self.identify(row)
            member = one.member or row.name
            is_in_lots = row.lots is not None and self._counts_lots(row, one)
            own = one.market.currency if one.market else None
            is_foreign = row.size_currency not in (None, self.currency)
            is_doubtful = row.currency not in (None, own, self.currency)
            is_more = one.contract or one.is_option or row.month or is_in_lots
            if is_more or is_foreign or is_doubtful or member in sizes:
                return None
            sizes[member] = row.size
        return sizes

    def resolve(self, row: Stated) -> Position:
        if row.name == FLAT:
            return FLAT_POSITION
        if row.name.startswith(MISSING):
            reason = "is missing. Add it or, if the account is flat, give it a row of 0"
            return _unpriced(Position(row.name), row, reason)
        one = self.identify(row)
        known = Position(one.name(), one.member, one.contract, lots=row.lots)
        try:
            if one.problem or one.market is None:
                raise UnpricedError(one.problem)
            self._require_rate(row, one.market)
            price = self._option if one.is_option else self._outright
            return price(row, one, one.market, known)
        except UnpricedError as error:
            return _unpriced(known._replace(amount=row.size), row, str(error))

    def resolve_all(self, rows: Sequence[Stated]) -> list[Position]:
        """One date's rows, each under a name of its own."""
        groups: dict[str, dict[str | None, list[tuple[Stated, Position]]]] = defaultdict(dict)
        for row in rows:
            position = self.resolve(row)
            groups[position.instrument].setdefault(row.account, []).append((row, position))
        positions = []
        for name, accounts in groups.items():
            for account, lots in accounts.items():
                own = f"{account} {name}" if account and len(accounts) > 1 else name
                positions += self._together(own, lots)
        return positions

    def is_another_lot(self, row: Stated, trades: Container[str | None]) -> bool:
        """Whether something shows that a row is no copy of the instrument's earlier ones."""
        is_told_apart = row.trade and row.trade not in trades and None not in trades
        return bool(self.book.repeated or is_told_apart)

    def _together(self, name: str, lots: list[tuple[Stated, Position]]) -> list[Position]:
        """One account's rows for one instrument. Lots on other terms stay apart."""
        (first, whole), trades, apart = lots[0], {lots[0][0].trade}, []
        for number, (row, lot) in enumerate(lots[1:], start=2):
            is_new = self.is_another_lot(row, trades)
            trades.add(row.trade)
            if is_new and lot.basis and _terms(lot) == _terms(whole):
                whole = _added(whole, lot)
                continue
            lot = lot._replace(instrument=f"{name} ({number})")
            if lot.basis and not is_new and (lot.lots or lot.amount):
                reason = f'repeats {first.place}. Delete one, or set repeated = "added"'
                lot = _unpriced(lot, row, reason)
            apart.append(lot)
        return [whole if whole.instrument == name else whole._replace(instrument=name), *apart]

    def _counts_lots(self, row: Stated, one: Instrument) -> bool:
        """A root that only a ticker suggests turns no market's amount or weight into lots."""
        listed, market = one.market, one.market and one.market.market
        if not (row.size and listed and market and one.root and row.name == market.symbol):
            return units.has_multiplier(row, one)
        if one.contract or row.multiplier or market.multiplier or market.contract_root:
            return True
        if not (row.is_market_value and row.lots):
            return False
        level = self.markets.level(market.symbol, None, row.as_of)
        return not units.is_whole_worth(abs(row.size / row.lots), one.root, level)

    def _require_rate(self, row: Stated, market: Listed) -> None:
        own, home = market.currency, self.currency
        if own is None:
            raise UnpricedError("is an index of several currencies. Hold its members")
        agreed = (None, own) if row.lots is not None and row.size is None else (None, own, home)
        for stated in (row.currency, row.size_currency):
            if stated not in agreed:
                raise UnpricedError(
                    f"is in {stated}, and {market.symbol} in {own}. Set the market's currency, "
                    "and the book's rates"
                )
        if own != home and own not in self.book.rates:
            raise UnpricedError(
                f"is in {own}, and the book in {home}. Name the market with the exchange rate, as "
                f'in rates = {{ {own} = "{own}{home}" }}'
            )

    def _per_lot(self, row: Stated, market: Listed) -> float | None:
        """The stated worth of a lot, if it is known to be in the market's currency."""
        is_own = (row.size_currency or self.currency) == market.currency
        return (
            row.size / row.lots
            if row.size and row.lots and row.unit == "amount" and is_own
            else None
        )

    def _outright(self, row: Stated, one: Instrument, market: Listed, known: Position) -> Position:
        if one.contract:
            notice, last = self.markets.dates(market, one.root, one.contract)
            known = known._replace(first_notice=notice, last_trade=last or one.expiry)
        per_lot = self._per_lot(row, market)
        has_price = market.is_traded or row.mark or per_lot
        is_in_lots = self._counts_lots(row, one) and has_price
        if row.lots is None or (row.size is not None and not is_in_lots):
            return self._amount(row, known)
        if market.is_traded:
            level = self.markets.level(market.symbol, one.contract, row.as_of)
            multiplier, mark = units.lot_terms(row, one, market, level, per_lot)
            basis = self._basis(row, one, market)
        elif units.has_multiplier(row, one) or row.kind == "share":
            (multiplier, mark), basis = units.marked_terms(row, one, market, per_lot), "mark"
        else:
            raise units.no_multiplier(market)
        is_undated = row.date == BEGINNING
        day = self._start if is_undated else row.date
        price = self.markets.price(market.symbol, one.contract, day) if mark is None else mark
        worth = None if price is None else row.lots * multiplier * price
        return known._replace(
            basis=basis,
            multiplier=multiplier,
            mark=mark,
            mark_date=None if is_undated or mark is None else row.date,
            worth=row.size if per_lot and mark is None else worth,
            currency=market.currency,
        )

    def _amount(self, row: Stated, known: Position) -> Position:
        amount, currency = row.size or 0.0, row.size_currency or self.currency
        if row.unit == "weight":
            if self.book.value is None:
                raise UnpricedError("is a weight among contracts. Set the book's value")
            amount *= self.book.value
        rate = self.book.rates.get(currency)
        return known._replace(
            basis="amount", amount=amount, amount_rate=rate, worth=amount, currency=currency
        )

    def _option(self, row: Stated, one: Instrument, market: Listed, known: Position) -> Position:
        needed: dict[str, object] = {
            "lots": row.lots is not None,
            "type": one.option_type,
            "strike": one.strike,
        }
        needed |= {
            "expiry": one.expiry,
            "mark or volatility": row.mark is not None or row.volatility,
        }
        if missing := [name for name, is_given in needed.items() if not is_given]:
            raise UnpricedError(f"is an option with no {' or '.join(missing)}. Add that column")
        if not market.is_traded:
            raise UnpricedError(
                f"is an option on {market.symbol}, an adjusted series with no traded price. Give "
                "the market its contracts' prices, or unadjusted ones"
            )
        if (row.mark or 0) < 0 or (row.volatility or 0) < 0:
            raise UnpricedError("has a negative mark or volatility. Put the sign on its lots")
        level = self.markets.level(market.symbol, one.contract, row.as_of)
        per_lot = self._per_lot(row, market)
        multiplier, strike, mark = units.option_terms(row, one, market, level, per_lot)
        return known._replace(
            instrument=one.name(strike),
            basis=self._basis(row, one, market),
            multiplier=multiplier,
            mark=mark,
            mark_date=row.as_of,
            option_type=one.option_type,
            strike=strike,
            volatility=row.volatility if mark is None else None,
            interest_rate=self.book.interest_rate or 0.0,
            last_trade=one.expiry,
            worth=None if mark is None else (row.lots or 0) * multiplier * mark,
            currency=market.currency,
        )

    def _basis(self, row: Stated, one: Instrument, market: Listed) -> str:
        is_priced = one.contract and self.markets.has_contracts(market.symbol, row.as_of)
        return "contract" if is_priced else "close"


def _unpriced(position: Position, row: Stated, reason: str) -> Position:
    status = incomplete(position.instrument, f"({row.place}) {reason}" if row.place else reason)
    amount = (
        None if row.unit == "weight" and position.lots is None and row.size else position.amount
    )
    return position._replace(basis=None, amount=amount, status=status, worth=None)


def _terms(position: Position) -> tuple[Any, ...]:
    return (
        position.basis,
        position.multiplier,
        position.currency,
        position.mark,
        position.volatility,
    )


def _added(whole: Position, lot: Position) -> Position:
    def total(a: float | None, b: float | None) -> float | None:
        return None if a is None or b is None else a + b

    lots, amount = total(whole.lots, lot.lots), total(whole.amount, lot.amount)
    return whole._replace(lots=lots, amount=amount, worth=total(whole.worth, lot.worth))
