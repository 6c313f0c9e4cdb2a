"""Decides which column of a table has each meaning, and refuses what would take a guess."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from assets.books.statements.codes import parse_month_cell
from assets.books.statements.headers import CURRENCIES, NAMES, SIZES, read_heading
from assets.books.statements.words import is_side_word, kind_of, right_of
from assets.errors import SourceError
from assets.files import Sheet, names
from assets.files.numbers import is_blank, looks_numeric
from assets.files.sheet import listing
from assets.settings.books import StatementOptions

_UNIT = names.words("unit units uom unitofmeasure quantityunit qtyunit measure")
_OF_LOTS = names.words("lot lots contract contracts share shares")
_MAY_REPEAT = ("trade", "kind", "description", "detail", "ignored")
_OF_THE_CONTRACT = ("notice", "fnd", "roll", "settle", "due", "until", "maturity", "expir")


@dataclass(frozen=True)
class Columns:
    """The headers that have each meaning, best first."""

    found: dict[str, list[str]]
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
        meaning = meaning_of(name) if name in chosen else _by_content(sheet, name, meaning_of(name))
        if meaning:
            ranked[meaning].append((-1 if name in chosen else read_heading(name).rank, name))
    if options.column:
        for meaning in SIZES:
            ranked[meaning] = [(rank, name) for rank, name in ranked[meaning] if rank < 0]
    found = {m: [name for _, name in sorted(r, key=lambda r: r[0])] for m, r in ranked.items() if r}
    _settle_names(sheet, found)
    columns = Columns(found, _two_sided(found, options))
    _settle_sizes(sheet, found, options, columns)
    _settle_date(sheet, found, columns.has_lots, is_dated)
    for meaning, rivals in ranked.items():
        if meaning in found and meaning not in _MAY_REPEAT:
            _require_one(sheet, meaning, [name for rank, name in rivals if rank == min(rivals)[0]])
    return columns


def _values(sheet: Sheet, name: str) -> list[str]:
    cells = sheet.text(name).drop_duplicates()
    return list(cells[~is_blank(cells)])


def _by_content(sheet: Sheet, name: str, meaning: str | None) -> str | None:
    """Long and short, or call and put, say what they are under any header."""
    if meaning not in (None, "kind", "lots", "contract", "expiry"):
        return meaning
    values = _values(sheet, name)
    is_spelt_out = len(values) > 1 or any(len(value) > 1 for value in values)
    sides = [value for value in values if is_side_word(value)]
    is_mostly = any(len(side) > 2 for side in sides) and 2 * len(sides) >= len(values)
    if is_mostly or (values and sides == values and (is_spelt_out or meaning)):
        return "side"
    if meaning is None and is_spelt_out and any(map(right_of, values)):
        return "kind" if all(right_of(one) or kind_of(one) for one in values) else None
    is_unit = names.fold(name) in _UNIT and not any(map(looks_numeric, values))
    if is_unit and all(value in CURRENCIES for value in values):
        return "currency" if values else None
    if is_unit and all(names.fold(value) in _OF_LOTS for value in values):
        return None
    if is_unit or (meaning is None and read_heading(name).is_weighty and values):
        raise sheet.error(
            f"the column {name!r} may change what the positions are. Say what it is, as in "
            f'columns = {{ "{name}" = "ignored" }}.'
        )
    return meaning


def _settle_names(sheet: Sheet, found: dict[str, list[str]]) -> None:
    """A column headed Contract holds the name, or the month beside a name."""
    contract = found.pop("contract", [])
    if "symbol" not in found:
        found["symbol"] = contract or found.pop("underlying", []) or found.pop("description", [])
    elif contract:
        has_months = any(parse_month_cell(text).month for text in _values(sheet, contract[0]))
        meaning = "month" if has_months and "month" not in found else "description"
        found[meaning] = contract + found.get(meaning, [])
    if not any(found.get(meaning) for meaning in NAMES):
        raise sheet.error("no column is headed symbol. Set symbol_column.")
    found["description"] = found.get("description", []) + found["symbol"][1:]


def _two_sided(found: dict[str, list[str]], options: StatementOptions) -> str | None:
    """Longs and shorts give way to a column that nets them."""
    sides = [*found.get("long", ()), *found.get("short", ())]
    unit = (read_heading(sides[0]).unit or options.unit or "lots") if sides else None
    if unit in found or (unit != "lots" and "lots" in found):
        found.pop("long", None)
        found.pop("short", None)
        return None
    return unit


def _settle_sizes(
    sheet: Sheet, found: dict[str, list[str]], options: StatementOptions, columns: Columns
) -> None:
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


def _is_vague(found: dict[str, list[str]], meaning: str) -> bool:
    return meaning == "market_value" and read_heading(found[meaning][0]).rank > 0


def _settle_date(sheet: Sheet, found: dict[str, list[str]], has_lots: bool, is_dated: bool) -> None:
    """An expiry dates no position. The day of a trade does only where nothing else can."""
    opened = found.pop("opened", [])
    taken = {name for own in found.values() for name in own}
    free = [name for name in sheet.names if name not in taken]
    named = [name for name in free if name not in opened and names.stem(name) in names.DATE]
    if "date" in found or (has_lots and is_dated and not named):
        dates = found.get("date", [])
    elif has_lots and opened and not named and len(_values(sheet, opened[0])) > 1:
        if "trade" not in found:
            raise _open_question(sheet, opened[0])
        dates = []
    else:
        dated = [name for name in sheet.columns_of("date") if name in free]
        dated = [name for name in dated if not any(w in name.lower() for w in _OF_THE_CONTRACT)]
        dates = [name for name in (*opened, *named) if name in dated] or dated
        if len(dates) > 1 and dates[0] not in (*opened, *named):
            raise sheet.error(f"several columns hold dates. Set date_column to {listing(dates)}.")
        if (
            has_lots
            and dates
            and dates[0] not in (*opened, *named)
            and "date" not in dates[0].lower()
        ):
            raise _open_question(sheet, dates[0])
    found["date"] = dates[:1]
    found["trade"] = found.get("trade", []) + [name for name in opened if name not in dates[:1]]


def _open_question(sheet: Sheet, name: str) -> SourceError:
    return sheet.error(
        f'{name!r} may date the book, or each trade. Set date_column = "{name}" for the first, '
        f'or columns = {{ "{name}" = "trade" }} for the second.'
    )


def _require_one(sheet: Sheet, meaning: str, rivals: list[str]) -> None:
    if any(not sheet.text(name).equals(sheet.text(rivals[0])) for name in rivals[1:]):
        raise sheet.error(
            f"the columns {listing(rivals)} could each be the {meaning.replace('_', ' ')}. Name "
            f'the right one, as in columns = {{ "{rivals[0]}" = "{meaning}" }}.'
        )
