"""What a column means by its cells, where its header says nothing or too little."""

import re

from assets.books.statements.codes import parse_code, parse_month_cell
from assets.books.statements.headers import CURRENCIES, read_heading
from assets.books.statements.words import FLAGS, is_side_word, kind_of, right_of, side_flagged_by
from assets.files import Sheet, names
from assets.files.numbers import is_blank, looks_numeric

Found = dict[str, list[str]]
"""The headers that have each meaning, best first."""

_UNIT = names.words("unit units uom unitofmeasure quantityunit qtyunit measure")
_OF_LOTS = names.words("lot lots contract contracts share shares")
_OF_THE_BOOK = re.compile(
    r"(?i)base|report|reference|fund|account|portfolio|book|home|p\W*n?l|comm|fee"
)
_MONTH_ALONE = re.compile(r"(?i)[a-z]{3,9}\W*\d+|\d+\W*[a-z]{3,9}|20\d\d-?[01]\d")
_SHORT_OR_ELSE = ({"s"}, {"v", "a", "c", "k"}, {"dr", "cr"}, {"debit", "credit"})
"""Cells that give the side in some statements, and something else in others."""
_NEGATIVE = re.compile("[-(\u2212\u2013]")


def values_of(sheet: Sheet, name: str) -> list[str]:
    cells = sheet.text(name).drop_duplicates()
    return list(cells[~is_blank(cells)])


def is_signed(sheet: Sheet, name: str) -> bool:
    return any(map(_NEGATIVE.search, values_of(sheet, name)))


def names_contracts(sheet: Sheet, name: str) -> bool:
    return any(parse_code(value).month for value in values_of(sheet, name))


def by_content(sheet: Sheet, name: str, meaning: str | None) -> str | None:
    """Long and short, or call and put, say what they are under any header."""
    if meaning not in (None, "kind", "lots", "contract", "expiry", "long", "short"):
        return meaning
    values = values_of(sheet, name)
    others = {read_heading(other).meaning for other in sheet.names if other != name}
    if _is_side(name, meaning, values, others):
        return "side"
    if meaning in ("long", "short") or not values:
        return meaning
    is_unit = names.fold(name) in _UNIT and not any(map(looks_numeric, values))
    is_wording = not (is_unit or any(re.search(r"\b\d", value) for value in values))
    if meaning == "lots" and "lots" in others and is_wording:
        return None  # Such as the table's name, Open Positions, on each line.
    is_of_options = "strike" in others or any(len(one) > 2 and right_of(one) for one in values)
    if meaning is None and is_of_options and any(map(right_of, values)):
        return "kind" if all(right_of(one) or kind_of(one) for one in values) else None
    if is_unit and all(value in CURRENCIES for value in values):
        return "currency"
    is_in_lots = {"lots", "contracts"} & set(map(names.fold, sheet.names))
    if is_unit and (is_in_lots or all(names.fold(value) in _OF_LOTS for value in values)):
        return None
    if is_unit or (meaning is None and read_heading(name).is_weighty):
        raise sheet.error(
            f"the column {name!r} may change what the positions are. Say what it is, as in "
            f'columns = {{ "{name}" = "ignored" }}.'
        )
    return meaning


def _is_side(name: str, meaning: str | None, values: list[str], others: set[str | None]) -> bool:
    sides = [value for value in values if is_side_word(value)]
    is_spelt_out = len(values) > 1 or any(len(value) > 1 for value in values)
    is_mostly = any(len(side) > 2 for side in sides) and 2 * len(sides) >= len(values)
    is_flag = side_flagged_by(name) and set(map(names.fold, values)) <= FLAGS.keys()
    if is_flag and not others & {"long", "short"} and others & {"lots", "amount", "weight"}:
        return bool(values)
    return is_mostly or bool(values and sides == values and (is_spelt_out or meaning))


def settle_the_rest(sheet: Sheet, found: Found, has_lots: bool) -> None:
    """A column with no meaning so far may hold what the table lacks."""
    taken = {name for own in found.values() for name in own}
    sizes = [
        name for m in ("lots", "amount", "weight", "market_value") for name in found.get(m, ())
    ]
    lacks_sides = not (found.keys() & {"side", "short"} or any(is_signed(sheet, n) for n in sizes))
    lacks_months = has_lots and not (
        found.keys() & {"month", "expiry"} or names_contracts(sheet, found["symbol"][0])
    )
    for name in (name for name in sheet.names if name not in taken):
        if lacks_sides and set(sheet.text(name)) - {""} == {"+", "-"}:
            found.setdefault("side", [name])
        elif not (values := values_of(sheet, name)):
            continue
        elif set(values) <= CURRENCIES and not _OF_THE_BOOK.search(name):
            found.setdefault("currency", [name])
        elif lacks_sides and any(set(map(names.fold, values)) <= one for one in _SHORT_OR_ELSE):
            _refuse_doubtful_side(sheet, name, values)
        elif lacks_months and _is_month(name):
            raise sheet.error(
                f"the column {name!r} is a month, and its lots would be netted with the others. "
                f'List each contract in a row, or set columns = {{ "{name}" = "ignored" }}.'
            )
        elif lacks_months and all(_is_month(value, name) for value in values):
            found.setdefault("month", [name])


def _refuse_doubtful_side(sheet: Sheet, name: str, values: list[str]) -> None:
    if set(map(names.fold, values)) & {"s", "v", "cr", "credit"}:
        raise sheet.error(
            f"the column {name!r} may tell longs from shorts. Set "
            f'columns = {{ "{name}" = "side" }}, or "ignored" if it does not.'
        )


def _is_month(text: str, header: str = "") -> bool:
    """F1 and Q4 are months only under a header that says so."""
    is_plain = _MONTH_ALONE.fullmatch(text) or names.fold(header) in ("period", "term")
    return bool(is_plain and (code := parse_month_cell(text)).month and not code.root)
