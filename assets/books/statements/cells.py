"""Reads the cells of a table's positions into stated rows."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from assets.books.statements.codes import exchange_root, parse_code
from assets.books.statements.columns import Columns
from assets.books.statements.days import order_shown, parse_day
from assets.books.statements.headers import CURRENCIES, SIGNS, read_heading
from assets.books.statements.stated import Stated
from assets.books.statements.words import kind_of, right_of, side_of
from assets.files import Sheet
from assets.files.dates import parse_dates
from assets.files.numbers import is_blank
from assets.files.spellings import SERIAL, is_date
from assets.settings.books import StatementOptions
from warehouse.span import BEGINNING

_TEXTS = ("symbol", "account", "description", "underlying", "month", "year", "side", "option_type")
_MONEY = re.compile("|".join([*SIGNS, *sorted(CURRENCIES)]))
_SIDED_TYPE = re.compile(r"(?i)(long|short)(?:\W+|$)((?:call|put|fut|opt|stock|equit)\w*|)")
_CENTS = {"USX": "USD", "GBX": "GBP"}
_MOST_VOLATILITY = 3
"""Above it, a bare number is in percent."""


class Cells:
    """The positions of one table. Each method gives a column's values by line, without blanks."""

    def __init__(
        self, sheet: Sheet, columns: Columns, options: StatementOptions, lines: list[int]
    ) -> None:
        self.sheet, self.columns, self.options = sheet, columns, options
        self.lines = pd.Index(lines, dtype=int)

    def texts(self, name: str | None) -> dict[int, str]:
        if name is None:
            return {}
        cells = self.sheet.text(name).loc[self.lines]
        return dict(cells[~is_blank(cells) | cells.eq("-")].items())

    def words(self, meaning: str) -> dict[int, str]:
        found = self.texts(self.columns.get(meaning))
        return found if meaning == "side" else {n: t for n, t in found.items() if t != "-"}

    def numbers(self, meaning: str, is_fraction: bool = False) -> dict[int, float]:
        if (name := self.columns.get(meaning)) is None:
            return {}
        scale = read_heading(name).scale
        values = self.sheet.numbers(name, percent=0.01 if is_fraction else None, lines=self.lines)
        if scale != 1:  # A cell's own % or M stands in place of the header's.
            has_own = self.sheet.text(name).loc[self.lines].str.contains(r"[%KkMB]\W*$")
            values = values.where(has_own, values * scale if scale > 1 else values / (1 / scale))
        for line in values.index[values.abs() == math.inf]:
            raise self.sheet.error(f"the {meaning} is not finite.", line)
        return dict(values.dropna().items())

    def netted(self, is_fraction: bool) -> dict[int, float]:
        """Longs less shorts, whether or not the shorts have a sign."""
        long, short = (self.numbers(side, is_fraction) for side in ("long", "short"))
        for line in (line for line, size in long.items() if size < 0):
            raise self.sheet.error("the long position is negative. Mend it.", line)
        return {line: long.get(line, 0) - abs(short.get(line, 0)) for line in long | short}

    def prices(self, meaning: str) -> dict[int, float]:
        """Grains and notes are quoted in fractions, each in its own way."""
        if (name := self.columns.get(meaning)) is None:
            return {}
        by_root, symbols = defaultdict(list), self.words("symbol")
        for line, text in self.words(meaning).items():
            is_fraction = re.search(r"\d['\u2019^-]\d", text)
            root = exchange_root(parse_code(symbols.get(line, "")), True) if is_fraction else None
            by_root[root].append(line)
        parts = [self.sheet.prices(name, root, pd.Index(own)) for root, own in by_root.items()]
        return {line: price for part in parts for line, price in part.dropna().items()}

    def multipliers(self) -> dict[int, float]:
        """1/1000 is a point's worth too. A size in barrels or bushels has its unit after it."""
        found = self.words("multiplier")
        dressed = {n: re.fullmatch(r"1/(\d+)|([\d,]+) [A-Za-z. ]+", t) for n, t in found.items()}
        plain = Cells(self.sheet, self.columns, self.options, [n for n in found if not dressed[n]])
        odd = {n: float((m[1] or m[2]).replace(",", "")) for n, m in dressed.items() if m}
        return odd | (plain.numbers("multiplier") if len(plain.lines) else {})

    def days(self) -> dict[int, date]:
        if (name := self.columns.get("date")) is None or self.lines.empty:
            return {}
        texts = self.sheet.text(name).loc[self.lines]
        if texts.nunique() == 1 and is_date(texts.iloc[0]):
            return self._days(dict(texts.items()))
        return dict(parse_dates(texts, self.options).days.dt.date.items())

    def expiries(self) -> tuple[dict[int, date], dict[int, str]]:
        """A column of expiries holds days, or months."""
        found = self.words("expiry")
        days = {n: t for n, t in found.items() if is_date(t) or SERIAL.fullmatch(t)}
        return self._days(days), {line: text for line, text in found.items() if line not in days}

    def _days(self, texts: dict[int, str]) -> dict[int, date]:
        if not texts:
            return {}
        order = order_shown({*self.words("date").values(), *self.words("expiry").values()})
        lines = {text: line for line, text in reversed(texts.items())}
        days = {t: parse_day(t, self.options.date_format, n, order) for t, n in lines.items()}
        return {line: days[text] for line, text in texts.items()}


def read_cells(cells: Cells, contexts: Mapping[int, Mapping[str, str]]) -> dict[int, Stated]:
    """`contexts` has what the headings above each line say."""
    columns = cells.columns
    values: dict[str, Mapping[int, Any]] = {meaning: cells.words(meaning) for meaning in _TEXTS}
    values |= {m: cells.numbers(m) for m in ("lots", "amount", "market_value")}
    values |= {"weight": cells.numbers("weight", True), "currency": cells.words("currency")}
    if columns.two_sided:
        values[columns.two_sided] = cells.netted(columns.two_sided == "weight")
    values["date"] = cells.days()
    values["expiry"], values["expiry_month"] = cells.expiries()
    values["strike"] = cells.prices("strike")
    if columns.has_lots:
        values |= {"mark": cells.prices("mark"), "multiplier": cells.multipliers()}
        values["volatility"] = _volatilities(cells)
    for meaning in ("amount", "market_value"):
        values[f"{meaning}_text"] = cells.words(meaning)
    kinds = [cells.texts(name) for name in columns.found.get("kind", ())]
    trades = [cells.texts(name) for name in columns.found.get("trade", ())]
    values = {meaning: own for meaning, own in values.items() if own}
    rows, account = {}, None  # An account may be named only on the first of its rows.
    for line, context in contexts.items():
        row = dict(context) | {m: own[line] for m, own in values.items() if line in own}
        types = [own[line] for own in kinds if line in own] + [context.get("kind", "")]
        if sided := next(filter(None, map(_SIDED_TYPE.fullmatch, types)), None):
            row.setdefault("side", sided[1])
            types.append(sided[2])
        account = row["account"] = row.get("account") or account
        trade = " ".join(own[line] for own in trades if line in own)
        try:
            rows[line] = _stated(row, types, trade, cells)
        except ValueError as error:
            raise cells.sheet.error(str(error), line) from None
    return rows


def _volatilities(cells: Cells) -> dict[int, float]:
    found, texts = cells.numbers("volatility", True), cells.words("volatility")
    is_bare = read_heading(cells.columns.get("volatility") or "").scale == 1
    return {
        line: value / 100
        if is_bare and "%" not in texts[line] and value > _MOST_VOLATILITY
        else value
        for line, value in found.items()
    }


def _stated(row: dict[str, Any], types: list[str], trade: str, cells: Cells) -> Stated:
    lots, (size, source) = row.get("lots"), _size(row)
    lots, size = _with_side(row, lots, size, cells.columns)
    currency = row.get("currency", "").upper() or None
    right = _right(row, types)
    has_lots = lots is not None
    month = row.get("month") or row.get("expiry_month")
    return Stated(
        name=row.get("symbol") or row.get("description", ""),
        date=row.get("date", BEGINNING),
        lots=lots,
        size=size,
        unit=None if size is None else "weight" if source == "weight" else "amount",
        is_market_value=(has_lots and source == "market_value") or None,
        size_currency=None
        if size is None
        else _size_currency(row, source, currency, cells.columns),
        account=row.get("account"),
        description=row.get("description") if has_lots and "symbol" in row else None,
        underlying=row.get("underlying") if has_lots else None,
        kind=next(filter(None, map(kind_of, types)), None),
        month=_with_year(month, row.get("year")),
        expiry=row.get("expiry"),
        currency=_CENTS.get(currency or "", currency),
        multiplier=row.get("multiplier") or None,
        mark=row.get("mark"),
        option_type=right,
        strike=row.get("strike") or None,
        volatility=row.get("volatility") or None,
        trade=" ".join(filter(None, [trade, row.get("side")])) or None if has_lots else None,
    )


def _size(row: dict[str, Any]) -> tuple[float | None, str]:
    """A future's market value may be 0 beside its notional, and a share's notional likewise."""
    given = [source for source in ("weight", "amount", "market_value") if source in row]
    source = next((one for one in given if row[one]), None)
    if source is None and given and not row.get("lots"):
        return 0.0, given[0]
    return (row[source], source) if source else (None, "")


def _with_side(
    row: dict[str, Any], lots: float | None, size: float | None, columns: Columns
) -> tuple[float | None, float | None]:
    leading = lots if lots is not None else size
    if not leading or not ("side" in row or columns.get("side")):
        return lots, size
    side = side_of(row.get("side", ""))
    if side is None and ("side" in row or leading > 0):
        raise ValueError(
            f"{row.get('side', '')!r} is neither long nor short. Mend it, or set "
            f'columns = {{ "{columns.get("side")}" = "ignored" }}.'
        )
    if side == 1 and leading < 0:
        raise ValueError(
            f"the side is {row['side']!r}, but the size is negative. Mend one of them."
        )
    if side == 1:
        return lots, size
    return lots and -abs(lots), size and -abs(size)


def _right(row: dict[str, Any], types: list[str]) -> str | None:
    text = row.get("option_type", "")
    right = next(filter(None, map(right_of, [text, *types])), None)
    if text and right is None and row.get("strike"):
        raise ValueError(f"{text!r} is neither a call nor a put. Write C or P.")
    return right


def _size_currency(
    row: dict[str, Any], source: str, currency: str | None, columns: Columns
) -> str | None:
    if source == "weight":
        return None
    if found := _MONEY.search(row.get(f"{source}_text", "")):
        return SIGNS.get(found[0], found[0])
    in_header = read_heading(columns.get(source) or columns.get("long") or "").currency
    return currency if in_header is None else in_header or None


def _with_year(month: str | None, year: str | None) -> str | None:
    if not (month and year) or re.search(r"\d{3}|\D\W*\d", month):
        return month
    year = year.removesuffix(".0")
    return f"{month}/20{year[-2:]}" if month.isdigit() else f"{month}{year}"
