"""Reads the cells of a table's positions into stated rows."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from assets.books.statements.codes import exchange_root, parse_code
from assets.books.statements.columns import Columns
from assets.books.statements.days import order_shown, parse_day
from assets.books.statements.headers import CURRENCIES, SIGNS, read_heading
from assets.books.statements.stated import Stated
from assets.books.statements.words import FLAGS, kind_of, right_of, side_flagged_by, side_of
from assets.files import Sheet
from assets.files.dates import parse_dates
from assets.files.names import fold
from assets.files.numbers import is_blank
from assets.files.spellings import SERIAL, is_date
from assets.settings.books import StatementOptions
from riskmodels.futures.specifications import SPECIFICATIONS
from warehouse.span import BEGINNING

_TEXTS = ("symbol", "account", "description", "underlying", "month", "year", "option_type")
_MONEY = re.compile("|".join([*SIGNS, *sorted(CURRENCIES)]))
_SIDED_TYPE = re.compile(r"(?i)(long|short)(?:\W+|$)((?:call|put|fut|opt|stock|equit)\w*|)")
_SIDED_LOTS = re.compile(r"([A-Za-z]*) ?(\d+|\d{1,3}(?:,\d{3})+) ?([A-Za-z]*)")
_TICKED = re.compile(r"\d['\u2019^-]\d+(?![\d/])")
_SIXTY_FOURTHS = re.compile(r"(\d+)['\u2019^-]([0-5]\d|6[0-3])(?:0|([5+]))?")
_COMPANY = re.compile(r"(?i).* (?:co|inc|corp|corporation|ltd|plc)\.?")
_CENTS = {"USX": "USD", "GBX": "GBP"}
_SYMBOLS = SIGNS | {"US$": "USD", "$": "USD", "USc": "USX", "USd": "USX", "GBp": "GBX"}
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
        if (name := self.columns.get(meaning)) is None or self.lines.empty:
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
        dashed = [self.texts(self.columns.get(side)) for side in ("long", "short")]
        long = dict.fromkeys(dashed[0].keys() & dashed[1].keys(), 0.0) | long
        return {line: long.get(line, 0) - abs(short.get(line, 0)) for line in long | short}

    def lots(self) -> dict[int, float]:
        """Some brokers write the side in the same cell, as in 7 Short."""
        cells = {n: _SIDED_LOTS.fullmatch(text) for n, text in self.words("lots").items()}
        sided = {
            line: float(found[2].replace(",", "")) * side
            for line, found in cells.items()
            if found and (side := side_of(found[1] + found[3]))
        }
        return sided | self._among(cells.keys() - sided).numbers("lots")

    def sides(self) -> dict[int, str]:
        """In words, where the column has a yes or a no, or 1 for a buy and 2 for a sell."""
        found, header = self.words("side"), self.columns.get("side") or ""
        if flagged := side_flagged_by(header):
            other = "long" if flagged == "short" else "short"
            words = {flag: flagged if is_set else other for flag, is_set in FLAGS.items()}
            found = dict.fromkeys(self.lines, other) | found
        elif re.search("side|dir|sign|buy|long|^[bl]s", fold(header)) and "V" not in found.values():
            words = {"2": "sell"} if fold(header).startswith(("buy", "bs")) else {}
        else:
            words = dict.fromkeys("ack", "buy")  # Achat, compra, Kauf.
        return {line: words.get(text.casefold(), text) for line, text in found.items()}

    def marks(self) -> dict[int, float]:
        """A premium beside a closing price is what was paid, unless the row has no other."""
        others = self.columns.found.get("mark", [])[1:]
        premium = next((name for name in others if "premium" in name.lower()), None)
        marks = self.prices(self.columns.get("mark"), are_marks=True)
        return self._among(set(self.lines) - marks.keys()).prices(premium, are_marks=True) | marks

    def prices(self, name: str | None, are_marks: bool = False) -> dict[int, float]:
        """Grains and notes are quoted in fractions, each in its own way, as are their options."""
        prices, by_root = {}, defaultdict(list)
        texts = {line: text for line, text in self.texts(name).items() if text != "-"}
        ticked = self._among(line for line, text in texts.items() if _TICKED.search(text))
        roots = ticked._roots()
        for line, text in texts.items():
            root, is_option = roots.get(line, (None, False))
            if line in roots and root is None and not re.search(r"^-?\d+['\u2019]\d{3}\b", text):
                raise self.sheet.error(
                    f"{text!r} is in eighths or 32nds, and the row has no code that tells which. "
                    f'Give it one such as ZCZ4, or set columns = {{ "{name}" = "ignored" }}.',
                    line,
                )
            found = _SIXTY_FOURTHS.fullmatch(text)
            if found and are_marks and is_option and root in ("ZN", "ZB"):
                prices[line] = int(found[1]) + (int(found[2]) + bool(found[3]) / 2) / 64
            else:
                by_root[root].append(line)
        for root, own in by_root.items():
            prices |= self.sheet.prices(str(name), root, pd.Index(own)).dropna().to_dict()
        return prices

    def _roots(self) -> dict[int, tuple[str | None, bool]]:
        """Each line's root, and whether it is an option."""
        named = [self.words(meaning) for meaning in ("symbol", "month", "description")]
        strikes, roots = self.words("strike"), {}
        for line in self.lines:
            codes = [parse_code(own[line]) for own in named if line in own]
            root = next(filter(None, (exchange_root(code, True) for code in codes)), None)
            has_strike = bool(strikes.get(line, "").strip("0.,"))
            roots[line] = root, has_strike or any(code.option_type for code in codes)
        return roots

    def _among(self, lines: Iterable[int]) -> "Cells":
        return Cells(self.sheet, self.columns, self.options, sorted(lines))

    def multipliers(self) -> dict[int, float]:
        """1/1000 is a point's worth too. A size in barrels or bushels has its unit after it."""
        found = self.words("multiplier")
        dressed = {n: re.fullmatch(r"1/(\d+)|([\d,]+) [A-Za-z. ]+", t) for n, t in found.items()}
        plain = self._among(line for line in found if not dressed[line])
        odd = {n: float((m[1] or m[2]).replace(",", "")) for n, m in dressed.items() if m}
        return odd | plain.numbers("multiplier")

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
    values |= {m: cells.numbers(m) for m in ("amount", "market_value")}
    values |= {"lots": cells.lots(), "side": cells.sides()}
    values |= {"weight": cells.numbers("weight", True), "currency": cells.words("currency")}
    if columns.two_sided:
        values[columns.two_sided] = cells.netted(columns.two_sided == "weight")
    values["date"] = cells.days()
    values["expiry"], values["expiry_month"] = cells.expiries()
    values["strike"] = cells.prices(columns.get("strike"))
    if columns.has_lots:
        values |= {"mark": cells.marks(), "multiplier": cells.multipliers()}
        values["volatility"] = _volatilities(cells)
    for meaning in ("amount", "market_value"):
        values[f"{meaning}_text"] = cells.words(meaning)
    kinds = [cells.texts(name) for name in columns.found.get("kind", ())]
    trades = [cells.texts(name) for name in columns.found.get("trade", ())]
    values = {meaning: own for meaning, own in values.items() if own}
    # An account may be named only on the first of its rows, and a market on its first month.
    rows, account, symbol = {}, None, ""
    for line, context in contexts.items():
        row = dict(context) | {m: own[line] for m, own in values.items() if line in own}
        types = [own[line] for own in kinds if line in own] + [context.get("kind", "")]
        if sided := next(filter(None, map(_SIDED_TYPE.fullmatch, types)), None):
            row.setdefault("side", sided[1])
            types.append(sided[2])
        account = row["account"] = row.get("account") or account
        if "month" in row and "lots" in row and not row.keys() & {"symbol", "description"}:
            row["symbol"] = symbol if line - 1 in contexts else ""
        symbol = row.get("symbol", "")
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
    written = row.get("currency", "")
    currency = _SYMBOLS.get(written, written.upper()) or None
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
        kind=_kind(row, types),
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


def _kind(row: dict[str, Any], types: list[str]) -> str | None:
    """With no month, CL may be a company's shares."""
    kind = next(filter(None, map(kind_of, types)), None)
    spec = SPECIFICATIONS.get(row.get("symbol", ""))
    if kind or spec is None or row.keys() & {"month", "expiry", "expiry_month"}:
        return kind
    is_equity = "equity" in map(fold, types) and spec.family not in ("ES", "NQ")
    return "share" if is_equity or _COMPANY.fullmatch(row.get("description", "")) else None


def _size(row: dict[str, Any]) -> tuple[float | None, str]:
    """A future's market value may be 0 beside its notional, and a share's notional likewise."""
    given = [source for source in ("weight", "amount", "market_value") if source in row]
    source = next((one for one in given if row[one]), None)
    if source == "amount" and 0 < row[source] == -row.get("market_value", 0):
        return -row[source], source  # An exposure with no sign.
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
            f"{row.get('side', '')!r} is neither long nor short. Mend it or, if the sizes have "
            f'their signs, set columns = {{ "{columns.get("side")}" = "ignored" }}.'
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
