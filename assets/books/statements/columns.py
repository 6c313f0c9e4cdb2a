"""Decides which column of a table has each meaning, and refuses what would take a guess."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from assets.books.statements.codes import parse_month_cell
from assets.books.statements.contents import (
    Found,
    by_content,
    is_signed,
    names_contracts,
    settle_the_rest,
    values_of,
)
from assets.books.statements.dating import settle_date
from assets.books.statements.headers import NAMES, SIZES, read_heading
from assets.files import Sheet, names
from assets.files.messages import listing
from assets.settings.books import StatementOptions

_MAY_REPEAT = ("trade", "kind", "description", "detail", "ignored")
_BROUGHT_FORWARD = re.compile(
    r"(?i)\b(?:sod|b/f|brought|start\w*|beginning|opening|prev\w*|prior)\b"
    r"(?!.*(?:price|px|settle|close|date))"
)
_MOST_LOTS = 10_000
"""Whole amounts below it, beside the prices of contracts, are likelier lots than money."""


@dataclass(frozen=True)
class Columns:
    found: Found
    two_sided: str | None = None
    """What columns of longs and shorts hold: 'lots', 'weight' or 'amount'."""

    def get(self, meaning: str) -> str | None:
        return next(iter(self.found.get(meaning, ())), None)

    @property
    def has_lots(self) -> bool:
        return bool(self.get("lots")) or self.two_sided == "lots"


def meaning_with(options: StatementOptions) -> Callable[[str], str | None]:
    """What a header means by the book's settings, or else by its words."""
    given = {names.fold(header): meaning for header, meaning in (options.columns or {}).items()}
    keyed = {options.symbol_column: "symbol", options.date_column: "date"}
    if options.column:
        keyed[options.column] = options.unit or read_heading(options.column).meaning or "unknown"
    named = {names.fold(header): meaning for header, meaning in keyed.items() if header}

    def meaning_of(header: str) -> str | None:
        set_here = given.get(names.fold(header)) or named.get(names.fold(header))
        return set_here or named.get(names.stem(header)) or read_heading(header).meaning

    return meaning_of


def find_columns(sheet: Sheet, options: StatementOptions, is_dated: bool) -> Columns:
    """`is_dated` says whether the statement has a date outside its table."""
    meaning_of = meaning_with(options)
    keys = (options.symbol_column, options.date_column, options.column)
    chosen = {sheet.require(key) for key in keys if key}
    listed = set(map(names.fold, options.columns or ()))
    chosen |= {name for name in sheet.names if names.fold(name) in listed}
    ranked: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name in sheet.names:
        meaning = meaning_of(name) if name in chosen else by_content(sheet, name, meaning_of(name))
        if meaning:
            ranked[meaning].append((-1 if name in chosen else read_heading(name).rank, name))
    if options.column:
        for meaning in SIZES:
            ranked[meaning] = [(rank, name) for rank, name in ranked[meaning] if rank < 0]
    found = {m: [name for _, name in sorted(r, key=lambda r: r[0])] for m, r in ranked.items() if r}
    _settle_names(sheet, found)
    columns = Columns(found, _two_sided(sheet, found, options, chosen))
    if not (columns.has_lots or options.unit):
        _refuse_lots_called_amounts(sheet, found, chosen)
    _settle_sizes(sheet, found, options, columns)
    settle_the_rest(sheet, found, columns.has_lots)
    settle_date(sheet, found, columns.has_lots, is_dated, chosen)
    for meaning, rivals in ranked.items():
        if meaning in found and meaning not in _MAY_REPEAT:
            _require_one(sheet, meaning, [name for rank, name in rivals if rank == min(rivals)[0]])
    return columns


def _settle_names(sheet: Sheet, found: Found) -> None:
    """A column headed Contract holds the name, or the month beside a name."""
    contract = found.pop("contract", [])
    if "symbol" not in found:
        found["symbol"] = contract or found.pop("underlying", []) or found.pop("description", [])
    elif contract:
        has_months = any(parse_month_cell(text).month for text in values_of(sheet, contract[0]))
        meaning = "month" if has_months and "month" not in found else "description"
        found[meaning] = contract + found.get(meaning, [])
    if not any(found.get(meaning) for meaning in NAMES):
        raise sheet.error("no column is headed symbol. Set symbol_column.")
    found["description"] = found.get("description", []) + found["symbol"][1:]


def _two_sided(
    sheet: Sheet, found: Found, options: StatementOptions, chosen: set[str]
) -> str | None:
    """Longs and shorts give way to a column that nets them, but not to their gross sum."""
    sides = [found[side][0] for side in ("long", "short") if side in found]
    if not sides:
        return None
    unit = read_heading(sides[0]).unit or options.unit or "lots"
    are_trades = all(read_heading(name).rank and name not in chosen for name in sides)
    if unit != "lots" and "lots" in found:
        is_netted = True
    elif rival := next(iter(found.get(unit, ())), None):
        is_net = is_signed(sheet, rival) and names.fold(rival) != "net"  # That may be a gain.
        is_netted = rival in chosen or len(sides) < 2 or are_trades or is_net
    else:
        is_netted = False
        _refuse_a_days_trades(sheet, sides if are_trades else [], chosen)
    for meaning in ("long", "short") if is_netted else (unit,):
        found.pop(meaning, None)
    return None if is_netted else unit


def _refuse_a_days_trades(sheet: Sheet, sides: list[str], chosen: set[str]) -> None:
    for name in sheet.names if sides else ():
        if name not in chosen and _BROUGHT_FORWARD.search(name):
            raise sheet.error(
                f"beside {name!r}, {listing(sides)} seem to be the day's trades. Add a column "
                f'with the closing position, or set columns = {{ "{name}" = "ignored" }}.'
            )


def _refuse_lots_called_amounts(sheet: Sheet, found: Found, chosen: set[str]) -> None:
    """Some brokers head their lots Amount."""
    name = next((one for one in found.get("amount", ()) if names.fold(one) == "amount"), None)
    if name is None or name in chosen or not found.keys() & {"mark", "trade"}:
        return
    sizes = [value.strip("+-()") for value in values_of(sheet, name)]
    is_small = all(size.isdecimal() and int(size) < _MOST_LOTS for size in sizes)
    is_of_contracts = found.keys() & {"month", "expiry"} or names_contracts(
        sheet, found["symbol"][0]
    )
    if is_small and is_of_contracts and read_heading(name).currency is None:
        raise sheet.error(
            f'the column {name!r} may hold lots or money. Set columns = {{ "{name}" = "lots" }}, '
            'or "amount".'
        )


def _settle_sizes(sheet: Sheet, found: Found, options: StatementOptions, columns: Columns) -> None:
    unwanted = {"weight": ("amount", "market_value"), "amount": ("weight",), "lots": ("weight",)}
    for meaning in unwanted.get(options.unit or "", ()):
        found.pop(meaning, None)
    has_lots, has_money = columns.has_lots, found.keys() & {"amount", "market_value"}
    if "weight" in found and has_money and (has_lots or read_heading(found["weight"][0]).rank):
        del found["weight"]
    elif "weight" in found and has_money and all(_is_vague(found, one) for one in has_money):
        del found["market_value"]
    elif ("weight" in found and has_money) or not found.keys() & set(SIZES):
        raise sheet.error(
            "one column must be headed weight or amount, or lots. Or set column and unit."
        )
    for name in (found[meaning][0] for meaning in SIZES if meaning in found):
        unit = read_heading(name).unknown_unit
        if unit and not options.column and name not in (options.columns or ()):
            raise sheet.error(
                f"the unit {unit!r} of the column {name!r} is not known. If its numbers stand as "
                "they are, set column and unit."
            )


def _is_vague(found: Found, meaning: str) -> bool:
    return meaning == "market_value" and read_heading(found[meaning][0]).rank > 0


def _require_one(sheet: Sheet, meaning: str, rivals: list[str]) -> None:
    if any(not sheet.text(name).equals(sheet.text(rivals[0])) for name in rivals[1:]):
        raise sheet.error(
            f"the columns {listing(rivals)} could each be the {meaning.replace('_', ' ')}. Name "
            f'the right one, as in columns = {{ "{rivals[0]}" = "{meaning}" }}.'
        )
