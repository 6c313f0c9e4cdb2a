"""Reads a file of positions into stated rows, with the reason for each line that is left out."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from pathlib import Path

import pandas as pd

from assets.books.statements.by_column import read_by_column
from assets.books.statements.cells import Cells, read_cells
from assets.books.statements.codes import parse_code
from assets.books.statements.columns import Columns, find_columns, meaning_with
from assets.books.statements.days import closing_days, day_in_name, parse_day, stated_days
from assets.books.statements.headers import read_heading
from assets.books.statements.rows import require_aligned, sort_rows
from assets.books.statements.sections import Section, lists_positions, split_sections
from assets.books.statements.stated import FLAT, Stated
from assets.books.statements.sums import restated, sums_among
from assets.files import Sheet, read_sheet
from assets.files.formats import file_version, opening, read_grid
from assets.files.grid import Grid, UnreadableError
from assets.files.messages import (
    line_word,
    located_error,
)
from assets.files.sheet import table_of
from assets.settings.books import StatementOptions
from assets.settings.file_options import FileOptions
from warehouse.span import BEGINNING

_UNIT_IN_TITLE = re.compile(
    r"(?i)\b(?:thousands|millions|billions)\b|(?:[$€£]|\b(?:usd|eur|gbp)) ?(?:'?000s?|mm?|bn|k)\b"
)
_GOODS_IN_TITLE = re.compile(
    r"(?i)\b(?:positions?|quantit(?:y|ies)|volumes?)\W+(?:are )?(in (?:\w+ of )?"
    r"(?:barrels|bbls?|bushels|gallons|ounces|(?:metric )?tonn?e?s|mmbtu))\b"
)


@dataclass
class Statement:
    rows: dict[tuple[int, int], Stated] = field(default_factory=dict)
    """By line, and by column where each market has one."""
    aside: dict[int, tuple[str, str]] = field(default_factory=dict)
    """By line, its text and why it is no position."""
    facts: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    is_unended: bool = False


def read_statement(path: Path, options: StatementOptions, is_in_folder: bool = False) -> Statement:
    """Every failure is a `SourceError`. Books that share a file share its reading."""
    with opening(path):
        return _read(path, options, is_in_folder, file_version(path))


@lru_cache(maxsize=64)
def _read(
    path: Path, options: StatementOptions, is_in_folder: bool, version: tuple[int, ...]
) -> Statement:
    facts: dict[str, str] = {}
    try:
        _refuse_markup(path)
        grid = read_grid(path, options, head_only=False, of_prices=False)
        facts = grid.facts
        statement = _Reading(path, options, grid, is_in_folder).statement()
    except UnreadableError as error:
        raise located_error(path, facts, str(error), error.line) from error
    word = line_word(facts)
    for key, row in statement.rows.items():
        statement.rows[key] = row._replace(place=f"{path.name}, {word} {key[0]}")
    return statement


def is_statement(path: Path, options: FileOptions) -> bool:
    """For a file that may as well hold prices."""
    try:
        with path.open("rb") as stream:
            if re.match(rb"(?is)\W{0,8}<.*position", stream.read(4096)):
                return True
        return lists_positions(read_grid(path, options, head_only=True, of_prices=False))
    except (OSError, UnreadableError):
        return False


def _refuse_markup(path: Path) -> None:
    with path.open("rb") as stream:
        if re.match(rb"\W{0,8}<[?A-Za-z]", stream.read(16)):
            raise UnreadableError(
                "this is XML or a web page. Export the open positions as CSV: in a Flex query, "
                "choose that format and the section Open Positions."
            )


class _Reading:
    def __init__(
        self, path: Path, options: StatementOptions, grid: Grid, is_in_folder: bool
    ) -> None:
        self.path, self.options, self.grid, self.is_in_folder = path, options, grid, is_in_folder
        self.sections, self.outside = split_sections(grid, meaning_with(options))
        self.result = Statement(facts=dict(grid.facts), is_unended=grid.unended_line is not None)
        self.has_lots = False

    def statement(self) -> Statement:
        tables = _joined([section for section in self.sections if section.holds_positions])
        if not tables:
            return self._without_header()
        self._set_aside(self.outside, dict.fromkeys(self.outside, "outside the positions"))
        for section in tables:
            self._read_table(section)
        self._drop_summaries(tables)
        self._date_the_undated(tables[0])
        self._refuse_repeats()
        return self.result

    def _drop_summaries(self, tables: list[Section]) -> None:
        rows = self.result.rows
        read = [(t.title, {n: rows[n, 0] for n in t.rows if (n, 0) in rows}) for t in tables]
        lines = {line: cells for table in tables for line, cells in table.rows.items()}
        sums = dict.fromkeys(restated(read), "the sum of rows in another table")
        self._set_aside(lines, sums)
        for line in sums:
            del rows[line, 0]

    def _without_header(self) -> Statement:
        """No line names both a market and a size, so each market may have a column."""
        for section in self.sections:
            if "lots" in map(meaning_with(self.options), section.header):
                raise UnreadableError(
                    "this table lists trades or results, and none lists positions. Export the "
                    "open positions.",
                    section.header_line,
                )
        sheet = read_sheet(self.path, self.options)
        if self.options.symbol_column or sheet.find("symbol", "market", "ticker"):
            table = pd.DataFrame({name: sheet.text(name) for name in sheet.names})
            cells = {line: row for line, *row in table.itertuples()}
            self._read_table(Section(0, list(sheet.names), "", None, cells), sheet)
        else:
            self.result.rows = read_by_column(sheet, self.options)
        self._date_the_undated(None)
        self._refuse_repeats()
        return self.result

    def _read_table(self, section: Section, sheet: Sheet | None = None) -> None:
        if not section.rows:
            self.has_lots |= "lots" in map(meaning_with(self.options), section.header)
            return
        if sheet is None:
            sheet = table_of(self.path, self.options, self.grid, section.header, [*section.rows])
        columns = find_columns(sheet, self.options, bool(self._written_days()))
        self.has_lots |= columns.has_lots
        self.result.columns |= {m: own[0] for m, own in columns.found.items() if own}
        used = {name for m, own in columns.found.items() if m != "ignored" for name in own[:1]}
        self.result.unused += [n for n in sheet.names if n not in (*used, *self.result.unused)]
        self._refuse_units_in_titles(sheet, columns)
        found = sort_rows(sheet, columns, section.rows, self.options.markets)
        if self.grid.separator:
            own = {line: section.rows[line] for line in found.positions}
            require_aligned(sheet, columns, section.header, own, self.grid.separator)
        above = {"kind": section.title} | ({"account": section.account} if section.account else {})
        if section.side:
            above["side"] = section.side
        contexts = {line: above | context for line, context in found.positions.items()}
        rows = read_cells(Cells(sheet, columns, self.options, list(contexts)), contexts)
        sums = dict(sums_among(rows, sheet.text(str(columns.get("symbol"))).to_dict()))
        self._set_aside(section.rows, found.aside | sums)
        rows = _with_shared_signs({n: row for n, row in rows.items() if n not in sums})
        terms = self._terms()
        for line, row in rows.items():
            _require_whole(row, sheet, columns, line)
            if self.options.unit in ("weight", "amount") and row.size is not None:
                row = row._replace(lots=None, is_market_value=None)
            self.result.rows[line, 0] = row._replace(expiry=row.expiry or terms.get(row.name))

    def _refuse_units_in_titles(self, sheet: Sheet, columns: Columns) -> None:
        """Beside lots, an amount in the wrong unit shows against the market's price."""
        name = columns.get("lots") or columns.get("amount") or columns.get("market_value")
        if name is None or self.options.column or read_heading(name).scale != 1:
            return
        for line, cells in self.outside.items():
            if columns.has_lots:
                if found := _GOODS_IN_TITLE.search(" ".join(cells)):
                    raise sheet.error(
                        f"the positions seem to be {found[1]}. Give them in lots or, if they are "
                        f'lots, set column = "{name}".',
                        line,
                    )
            elif found := _UNIT_IN_TITLE.search(" ".join(cells)):
                raise sheet.error(
                    f"{found[0]!r} is a unit for the amounts. Put it in the header, as in "
                    f"'{name} ($m)' or, if they stand as they are, set column and unit.",
                    line,
                )

    def _terms(self) -> dict[str, date]:
        """The expiries in a table that describes the instruments apart from the positions."""
        found = {}
        for section in self.sections:
            meanings = list(map(meaning_with(self.options), section.header))
            if not section.holds_positions and {"symbol", "expiry"} <= set(meanings):
                for cells in section.rows.values():
                    row = dict(zip(meanings, cells, strict=False))
                    if re.fullmatch(r"\d{4}-\d\d-\d\d", row.get("expiry", "")):
                        found[row.get("symbol", "")] = self._day(section.header_line, row["expiry"])
        return found

    def _set_aside(self, lines: dict[int, list[str]], reasons: dict[int, str]) -> None:
        for line, reason in reasons.items():
            self.result.aside[line] = (", ".join(filter(None, lines[line])), reason)

    def _written_days(self) -> list[tuple[int | None, str]]:
        """The dates in the lines above the positions, or else in the name of a folder's file."""
        first = min((s.header_line for s in self.sections if s.holds_positions), default=0)
        titles = {n: c for n, c in self.outside.items() if n < first and sum(map(bool, c)) <= 6}
        in_tables = {n for s in self.sections if len(s.header) > 4 for n in s.rows}
        if days := stated_days({n: cells for n, cells in titles.items() if n not in in_tables}):
            return list(days)
        day = day_in_name(self.path.name) if self.is_in_folder else None
        notes = {n: c for s in self.sections for n, c in s.rows.items() if sum(map(bool, c)) == 1}
        return [(None, day)] if day else list(closing_days(notes))

    def _day(self, line: int | None, text: str) -> date:
        return parse_day(text, self.options.date_format, line)

    def _date_the_undated(self, table: Section | None) -> None:
        """A title does not date weights or amounts alone, which apply to all history."""
        rows = self.result.rows
        if rows and all(row.date != BEGINNING for row in rows.values()):
            return
        written = self._written_days() if self.has_lots or self.is_in_folder else []
        days = sorted({self._day(line, text) for line, text in written})
        days = days or sorted({row.date for row in rows.values()} - {BEGINNING})
        if len(days) > 1:
            raise UnreadableError(
                f"the statement is dated both {days[0]} and {days[-1]}. Give it a date column."
            )
        if self.is_in_folder and not days:
            raise UnreadableError(
                "neither the file nor its name has a date. Name it like positions-2024-10-18.csv."
            )
        if not rows:
            if not (table and days and (self.has_lots or self.is_in_folder)):
                raise UnreadableError("there are no positions. To close the book, write 0.")
            rows[table.header_line, 0] = Stated(FLAT, lots=0.0, account=table.account)
        for key, row in rows.items():
            if days and row.date == BEGINNING:
                rows[key] = row._replace(date=days[0])

    def _refuse_repeats(self) -> None:
        seen = set()
        for (line, _), row in self.result.rows.items():
            if row.lots is None and not self.options.repeated:
                if (row.date, row.label) in seen:
                    raise UnreadableError(
                        f"{row.label} is given twice. List its net position once, or set "
                        'repeated = "added".',
                        line,
                    )
                seen.add((row.date, row.label))


def _joined(sections: list[Section]) -> list[Section]:
    """A header that is only repeated, as on each page, starts no new table."""
    tables: list[Section] = []
    for section in sections:
        last = tables[-1] if tables else None
        is_repeat = last and (last.header, last.account) == (section.header, section.account)
        if (
            last
            and is_repeat
            and section.title in ("", last.title)
            and section.side in (None, last.side)
        ):
            last.rows |= section.rows
        else:
            tables.append(section)
    return tables


def _with_shared_signs(rows: dict[int, Stated]) -> dict[int, Stated]:
    """Where only one of quantity and amount has signs, they hold for the other too."""
    both = {n: row for n, row in rows.items() if row.lots and row.size and (row.mark or 0) >= 0}
    has_short_lots = any((row.lots or 0) < 0 for row in both.values())
    has_short_sizes = any((row.size or 0) < 0 for row in both.values())
    for line, row in both.items():
        lots, size = row.lots or 0, row.size or 0
        if lots < 0 and not has_short_sizes:
            rows[line] = row._replace(size=-size)
        elif size < 0 and not has_short_lots and not row.is_market_value:
            rows[line] = row._replace(lots=-lots)
    return rows


def _require_whole(row: Stated, sheet: Sheet, columns: Columns, line: int) -> None:
    is_contract = row.month or row.expiry or parse_code(row.name).month
    # A future's market value may be no more than its open gain.
    lacks_lots = columns.has_lots and row.lots is None and is_contract and not columns.get("amount")
    if row.extent is None or (lacks_lots and row.unit == "amount"):
        unit = "quantity" if columns.has_lots else "weight" if columns.get("weight") else "amount"
        raise sheet.error(f"no {unit} is given. Write 0 to close a position.", line)
    if not row.name:
        raise sheet.error("the position has no symbol. Fill it in, or delete the line.", line)
