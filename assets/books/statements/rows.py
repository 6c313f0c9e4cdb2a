"""Tells the positions in a table from its totals, cash, headings and notes."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from assets.books.statements.codes import exchange_root, parse_code
from assets.books.statements.columns import Columns
from assets.books.statements.headers import CURRENCIES, SIZES
from assets.books.statements.sections import account_in, heads_positions
from assets.books.statements.words import CASH, OF_ALL, TOTAL, kind_of, side_headed_by
from assets.files import Sheet
from assets.files.headers import Row
from assets.files.messages import ADD_CELLS, COPY_AGAIN, QUOTE_CELLS, misaligned
from assets.files.numbers import is_blank, looks_numeric

_STARRED = re.compile(r"[\d,]+ ?\*+")
_BESIDE_A_SUM = re.compile(r"(?i)$|(?:settle\w*|clos(?:e|ing)|avg|average)\b")
_OTHER_ROWS = re.compile(
    r"(?i)(?:today'?s |new |day'?s )?(?:trades|transactions|confirmations?|fills|executions):?"
    r"|closed (?:positions|trades):?"
)
_ENDED = ("closed", "expired", "cancelled", "canceled")
_OPTIONAL = ("kind", "option_type", "strike", "expiry", "mark", "volatility")


@dataclass
class Sorted:
    positions: dict[int, dict[str, str]] = field(default_factory=dict)
    """By line, what the headings above a position say of its side, account, kind or currency."""
    aside: dict[int, str] = field(default_factory=dict)
    """By line, why it is no position."""


def sort_rows(
    sheet: Sheet, columns: Columns, lines: Mapping[int, Row], markets: Collection[str]
) -> Sorted:
    """A market may be called TOTAL or CASH, so `markets` are never set aside."""
    result, context = Sorted(), dict[str, str]()
    sizes = [sheet.text(name) for name in map(columns.get, SIZES) if name]
    sized = {line for cells in sizes for line in cells.index[~is_blank(cells)]}
    names, kinds, details, marks, accounts, months = (
        _cells(sheet, columns, meaning)
        for meaning in ("symbol", "kind", "detail", "mark", "account", "month")
    )
    details = {line: detail.casefold() for line, detail in details.items()}
    summarised = {names[line] for line, detail in details.items() if detail == "summary"}
    trades = _trades_among_positions(details)
    sums = _of_all(accounts, names) | _of_all(months, names)
    for line, cells in lines.items():
        name, filled, detail = names[line], [cell for cell in cells if cell], details.get(line, "")
        labels = [name] if name else filled
        if line in trades or (line in sized and "business" in context):
            reason = "a trade or a past position"
        elif line in sums:
            reason = "a total"
        elif name in markets:
            reason = None
        elif _is_total([*labels, *filled[:2], detail], name, marks.get(line, "")) or (
            any(map(_STARRED.fullmatch, filled)) and _BESIDE_A_SUM.match(name)
        ):
            reason = "a total"
        elif any(map(CASH.fullmatch, labels)) or _is_cash(name, kinds.get(line, ""), columns):
            reason = "cash"
        elif detail in _ENDED:
            reason = detail
        elif detail == "lot" and name in summarised:
            reason = "a lot of a position that has a summary row"
        elif line not in sized and _is_remark(name, filled, columns, len(cells) < len(sheet.names)):
            reason = "a heading or a note"
            context = _under_heading(context, filled)
        else:
            reason = None
        if reason:
            result.aside[line] = reason
        else:
            result.positions[line] = context
    return result


def could_be_set_aside(symbol: str) -> bool:
    """As a total, as cash or, where its size is left out, as a heading."""
    is_wording = not symbol.isupper() or " " in symbol
    return (
        bool(TOTAL.fullmatch(symbol) or CASH.fullmatch(symbol))
        or symbol in CURRENCIES
        or is_wording
    )


def _trades_among_positions(details: dict[int, str]) -> set[int]:
    """A clearer's file may hold both, each under its record type."""
    if not set(details.values()) & {"p", "pos", "position", "open position"}:
        return set()
    return {line for line, detail in details.items() if detail in ("t", "trd", "trade")}


def _of_all(labels: dict[int, str], names: dict[int, str]) -> set[int]:
    """The lines that add up the accounts or the months, if others name them."""
    sums = {line for line, label in labels.items() if OF_ALL.fullmatch(label)}
    itemised = {names[line] for line, label in labels.items() if label and line not in sums}
    return {line for line in sums if names[line] in itemised}


def require_aligned(
    sheet: Sheet, columns: Columns, header: Row, lines: Mapping[int, Row], separator: str
) -> None:
    """A cell too many or too few moves numbers into the wrong columns."""
    width = max(at for at, label in enumerate(header) if label) + 1
    meanings = {name: meaning for meaning, own in columns.found.items() for name in own}
    short = [line for line, cells in lines.items() if len(cells) < width]
    for line, cells in lines.items():
        missing = {meanings.get(label) for label in header[len(cells) : width]}
        may_be_short = missing <= {*_OPTIONAL, *([None] if len(short) > 1 else [])}
        is_cut = line in short[-1:] and line == sheet.unended_line
        remedy = None
        if separator == "," and any(cell[:1].isdigit() for cell in cells[width:]):
            remedy = QUOTE_CELLS
        elif is_cut:
            remedy = COPY_AGAIN
        elif not may_be_short:
            remedy = ADD_CELLS
        if remedy:
            raise sheet.error(misaligned(cells, separator, width, remedy), line)


def _cells(sheet: Sheet, columns: Columns, meaning: str) -> dict[int, str]:
    name = columns.get(meaning)
    return dict(sheet.text(name).items()) if name else {}


def _is_total(labels: list[str], name: str, mark: str) -> bool:
    """Total Return Fund has a price, or is the description beside a name."""
    bare = [label for label in labels if label == name or not name or len(label.split()) == 1]
    return any(map(TOTAL.fullmatch, bare)) and not (looks_numeric(mark) and " " in name)


def _is_cash(name: str, kind: str, columns: Columns) -> bool:
    """Beside a ticker, Cash may be the type of the account that holds it."""
    if name in CURRENCIES:
        return columns.has_lots or kind_of(kind) == "cash"
    if kind_of(kind) != "cash" or parse_code(name).month:
        return False
    is_fund = columns.has_lots and bool(re.search("(?i)money|cash .", kind))
    return is_fund or not re.fullmatch(r"[\w.=^]+", name)


def _is_remark(name: str, filled: Row, columns: Columns, is_short: bool) -> bool:
    """A row with no size is a remark, unless it could be a position whose size was left out."""
    if not name:
        return len(filled) <= 2 or not any(map(looks_numeric, filled))
    code = parse_code(name)
    if code.month or exchange_root(code):
        return False
    is_wording = bool(re.search(r"[ `:]|^\W+$", name) or kind_of(name) or side_headed_by(name))
    if len(filled) == 1:
        return is_wording or (columns.has_lots and not name.isupper())
    return is_short and is_wording and len(filled) == 2


def _under_heading(context: dict[str, str], filled: Row) -> dict[str, str]:
    text = filled[0]
    if _OTHER_ROWS.fullmatch(text):
        return context | {"business": text}
    if heads_positions(text) or text.casefold().startswith("open"):
        context = {key: value for key, value in context.items() if key != "business"}
    if side := side_headed_by(text):
        return context | {"side": side}
    if account := account_in(filled):
        return {"account": account}
    if text in CURRENCIES:
        return context | {"currency": text}
    return context | {"kind": text} if kind_of(text) else context
