"""Finds the tables in a statement, and what the lines around them say of their account."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from assets.books.statements.headers import NAMES, SIZES, read_heading
from assets.books.statements.words import TOTAL, side_headed_by
from assets.files import names
from assets.files.grid import Grid
from assets.files.headers import Row
from assets.files.sections import is_wording

_BARE_VALUE = ("market_value", 1)
_POSITIONS = re.compile(r"(?i)position|holding|portfolio|open (?:trades|contracts)|^post$")
_OTHER_BUSINESS = re.compile(
    r"(?i)\btrades\b|transaction|\borders?\b|trade history|confirmation|purchase (?:&|and) sale"
    r"|performance|profits? and loss|executions|\bfills\b|dividend|transfers|corporate action"
    r"|\bactivity\b(?! statement| report)|expirations|assignments|exercises|deliveries"
)
_NOT_HELD = re.compile(
    r"(?i)\bclosed\b|\bchanges? in\b|net stock position"
    r"|^\W*(?:prior|previous|yesterday)\b|prior period"
)
_OF_A_TRADE = re.compile(r"(?i)exec\w* ?(?:time|id)|order ?type|pos effect|proceeds|time placed")
_ACCOUNT = re.compile(
    r"(?i)\b(?:statement for|(?:account|acct|client)(?: id| no\.?| number| code)?[ :#\uff1a]+)"
    r" *(?!statement|information|summary)((?=[\w-]*\d)[A-Z0-9][\w-]*)|\baccount: *([\w-]+)"
)


@dataclass
class Section:
    header_line: int
    header: Row
    title: str
    account: str | None
    """The one named last above it."""
    rows: dict[int, Row] = field(default_factory=dict)
    holds_positions: bool = False
    side: str | None = None
    """By one of its titles."""


def split_sections(
    grid: Grid, meaning_of: Callable[[str], str | None]
) -> tuple[list[Section], dict[int, Row]]:
    """The tables, and the lines outside those of positions."""
    lines = _lines(grid)
    sections: list[Section] = []
    for line, cells in lines.items():
        meanings = set(map(meaning_of, filter(None, cells))) if _could_be_header(cells) else set()
        is_of_positions = bool(meanings & set(NAMES) and meanings & set(SIZES))
        last = sections[-1] if sections else None
        if is_of_positions or (meanings and _starts_another_table(line, cells, lines, last)):
            title = _title(line, cells, lines)
            side = side_headed_by(title) or _side_above(line, lines)
            sections.append(Section(line, cells, title, None, {}, is_of_positions, side))
        elif last:
            last.rows[line] = cells
    for section in sections:
        section.holds_positions &= not _is_other_business(section, sections, meaning_of)
    inside = {n for s in sections if s.holds_positions for n in (s.header_line, *s.rows)}
    outside = {line: cells for line, cells in lines.items() if line not in inside}
    _name_accounts(sections, lines, outside)
    return sections, outside


def account_in(cells: Row) -> str | None:
    found = _ACCOUNT.search(" ".join(filter(None, cells)))
    return found and (found[1] or found[2])


def _lines(grid: Grid) -> dict[int, Row]:
    rows = grid.cells.to_numpy(dtype=object, na_value=None).tolist()
    return {
        int(line): [cell for cell in row if cell is not None]
        for line, row in zip(grid.cells.index, rows, strict=True)
    }


def _could_be_header(cells: Row) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and is_wording(filled)


def _tag(cells: Row) -> str | None:
    """Some brokers start each line with its table's name and the word Header or Data."""
    marks = [cell.casefold() for cell in cells[:2]]
    return cells[1 - marks.index("header")] if "header" in marks and len(cells) > 2 else None


def _starts_another_table(
    line: int, cells: Row, lines: dict[int, Row], last: Section | None
) -> bool:
    """A row of words alone may also be a position whose number is spoilt."""
    if _tag(cells):
        return True
    if last is None or _tag(last.header) or any(map(TOTAL.fullmatch, cells)):
        return False
    follows_a_break = sum(map(bool, lines.get(line - 1, ()))) <= 1
    known = sum(read_heading(cell).meaning is not None for cell in cells if cell)
    return follows_a_break and (known > 1 or len(cells) != len(last.header))


def _title(line: int, cells: Row, lines: dict[int, Row]) -> str:
    above = (list(filter(None, lines.get(line - back, ()))) for back in (1, 2))
    nearest = next((one for one in above if one and re.search(r"\w", one[0])), [])
    return _tag(cells) or (_unspaced(nearest[0]) if len(nearest) == 1 else "")


def _side_above(line: int, lines: dict[int, Row]) -> str | None:
    above = (list(filter(None, lines.get(line - back, ()))) for back in range(1, 5))
    titles = takewhile(lambda cells: len(cells) < 2, above)
    return next(filter(None, (side_headed_by(_unspaced("".join(one))) for one in titles)), None)


def _unspaced(title: str) -> str:
    """Clearers print O P E N  P O S I T I O N S."""
    return re.sub(r"(?<=\b\w) (?=\w\b)", "", title).strip("*- ")


def heads_positions(title: str) -> bool:
    return bool(_POSITIONS.search(title) and not _NOT_HELD.search(title))


def _is_other_business(
    section: Section, sections: list[Section], meaning_of: Callable[[str], str | None]
) -> bool:
    """Trades and results have symbols and quantities too."""
    if len(sections) == 1 and "lots" not in map(meaning_of, section.header):
        return False
    if heads_positions(section.title):
        return False
    is_named = _tag(section.header) or any(
        one.search(section.title) for one in (_NOT_HELD, _OTHER_BUSINESS)
    )
    return bool(is_named or any(map(_OF_A_TRADE.search, section.header)))


def _name_accounts(sections: list[Section], lines: dict[int, Row], outside: dict[int, Row]) -> None:
    def named() -> Iterator[tuple[int, str]]:
        for line, cells in lines.items():
            filled = sum(map(bool, cells))
            if filled <= (4 if line in outside else 1) and (account := account_in(cells)):
                yield line, account

    accounts = list(named())
    for section in sections:
        above = [account for line, account in accounts if line < section.header_line]
        section.account = above[-1] if above else None


def lists_positions(grid: Grid) -> bool:
    """Whether a file of unknown purpose has a table of positions, and not one of prices."""
    for cells in filter(_could_be_header, _lines(grid).values()):
        headings = [read_heading(cell) for cell in cells if cell]
        meanings = {one.meaning for one in headings if (one.meaning, one.rank) != _BARE_VALUE}
        fields = {names.field_of(cell) for cell in cells if cell}
        has_lots = meanings & {"lots", "long", "short"}
        is_of_prices = fields & {"open", "high", "low", "volume", "open_interest"} or (
            "close" in fields and not has_lots
        )
        if meanings & set(NAMES) and meanings & set(SIZES) and not is_of_prices:
            return True
    return False
