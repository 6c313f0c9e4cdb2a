"""Finds the table in a grid: its header, its rows, and the titles and footers around them.

A line that could be data is never set aside. It stays, and is refused when it is read.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from assets.files import months, names
from assets.files.grid import Grid, UnreadableError
from assets.files.headers import Row, name_columns
from assets.files.messages import ADD_CELLS, COPY_AGAIN, QUOTE_CELLS, misaligned
from assets.files.numbers import looks_numeric
from assets.files.sections import later_section, require_one_series, sectioned_error
from assets.files.spellings import EPOCH, SERIAL, is_date, is_month
from assets.settings.file_options import FileOptions

_EDGE_ROWS = 200
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|average|avg|mean|median|count|rows|max(imum)?"
    r"|min(imum)?|highest|lowest)( ?:.*)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    cells: pd.DataFrame
    """The data rows, under distinct names."""
    header_line: int | None
    ticker: str | None
    """The one market that the header names, if it does."""
    skipped: tuple[int, ...]
    title: str
    codes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The rows of transform codes, under the same names."""


def find_table(grid: Grid, options: FileOptions) -> Layout:
    lines, codes = grid.cells.index, grid.cells.iloc[:0]
    if options.allows_months:
        cells, codes = months.split_codes(months.without_annual_table(grid.cells))
        grid = replace(grid, cells=cells if len(cells) else grid.cells)
    head = _rows(grid.cells.iloc[:_EDGE_ROWS])
    key, dated = _date_position(head, options)
    first = _first_data_row(head, key, dated)
    above = head[:first]
    header = name_columns(above, key, grid.cells.shape[1], _date_names(options))
    body = grid.cells.iloc[first:]
    body = body.iloc[: len(body) - _footer_length(body, key, dated)]
    if key is not None and header.position is not None:
        require_one_series(body, key, above[header.position])
    for row in filter(any, above[header.position or 0 :]):  # Repeated in joined downloads.
        suspects = body[body[key or 0].eq(row[key or 0])]
        body = body.drop(suspects.index[suspects.fillna("").eq(row).all(axis=1)])
    if body.empty:
        raise UnreadableError("there are no rows of data. Export the file again.")
    header_line = None if header.position is None else int(grid.cells.index[header.position])
    labels = header.names
    if grid.separator is not None and header_line is not None:
        declared = int(grid.cells.loc[header_line].notna().sum())
        if _has_row_names(labels, body, declared, key):
            labels, declared = ["", *labels[:-1]], declared + 1
        last_named = max(i for i, label in enumerate(labels) if label or i == key)
        _require_aligned(body, last_named, declared, grid)
    cells = named_cells(pd.concat([body, codes]) if len(codes) else body, labels)
    cells, codes = cells.iloc[: len(body)], cells.iloc[len(body) :]
    skipped = lines.difference(body.index).drop([header_line], errors="ignore")
    title = " ".join(cell for row in above[: header.position] for cell in row if cell)
    return Layout(cells, header_line, header.ticker, tuple(skipped), title, codes)


def named_cells(body: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """Under distinct names, and without the columns that have neither a name nor a value."""
    cells = body.fillna("")
    kept = [i for i, label in enumerate(labels) if label or cells[i].ne("").any()]
    return cells[kept].set_axis(_distinct([labels[i] or f"column {i + 1}" for i in kept]), axis=1)


def _rows(cells: pd.DataFrame) -> list[Row]:
    return cells.to_numpy(dtype=object, na_value="").tolist()


def _is_dated(text: str) -> bool:
    return is_date(text) or (is_month(text) and not text.isdigit())


def _names_a_day_or_month(text: str) -> bool:
    return _is_dated(text) or months.spell_month(text) is not None


def _date_names(options: FileOptions) -> tuple[str, ...]:
    return months.DATE_NAMES if options.allows_months else names.DATE


def _date_position(head: list[Row], options: FileOptions) -> tuple[int | None, Callable]:
    """The column that tells data from other lines, and the test for its cells."""
    aliases = [names.stem(options.date_column)] if options.date_column else _date_names(options)
    is_dated = _names_a_day_or_month if options.allows_months else _is_dated

    def could_be_dated(text: str) -> bool:
        """Bare numbers count as dates only in a column that is known to hold dates."""
        return is_dated(text) or bool(SERIAL.fullmatch(text) or EPOCH.fullmatch(text))

    named = {
        (aliases.index(names.stem(cell)), position)
        for row in head[:50]
        if not any(map(looks_numeric, row))
        for position, cell in enumerate(row)
        if names.stem(cell) in aliases
    }
    numeric_rows = [row for row in head if any(map(looks_numeric, row))] or head
    sample = numeric_rows[-30:]
    dated = [
        position
        for position in range(len(head[0]))
        if 2 * sum(is_dated(row[position]) for row in sample) >= len(sample)
    ]
    for _, position in sorted(named):
        if position in dated:
            return position, could_be_dated
    # Amounts such as 200012 look like months, so a column that is named as dates comes first.
    if dated and not options.date_column and not (named and options.allows_months):
        return dated[0], could_be_dated
    if named:
        return min(named)[1], lambda text: text[:1].isdigit() or is_dated(text)
    return None, _is_dated


def _first_data_row(head: list[Row], key: int | None, dated: Callable) -> int:
    def has_number(row: Row) -> bool:
        return any(looks_numeric(cell) for i, cell in enumerate(row) if i != key)

    if key is None:
        width = Counter(sum(map(bool, row)) for row in head).most_common(1)[0][0]
        full = (i for i, row in enumerate(head) if sum(map(bool, row)) >= width)
        return next((i + 1 for i in full if not has_number(head[i])), 0)
    candidates = [i for i, row in enumerate(head) if dated(row[key])]
    first = next((i for i in candidates if has_number(head[i])), None)
    if first is None:
        first = candidates[0] if candidates else _first_data_row(head, None, dated)
    # Rows with no price, or with a spoilt date, may come before the first sound one.
    while first > 0:
        row = head[first - 1]
        is_label = names.stem(row[key]) in names.DATE + names.SYMBOL or row[key].endswith(":")
        spoilt = has_number(row) and not is_label and not _heads_numbered_columns(head, first - 1)
        if not (spoilt or dated(row[key])):
            break
        first -= 1
    return first


def _heads_numbered_columns(head: list[Row], position: int) -> bool:
    """Tickers and contracts can be numbers, under an empty corner with no header above."""
    return not head[position][0] and all(sum(map(bool, row)) < 2 for row in head[:position])


def _footer_length(body: pd.DataFrame, key: int | None, dated: Callable) -> int:
    tail = _rows(body.iloc[-_EDGE_ROWS:])
    return next(
        (i for i, row in enumerate(reversed(tail)) if not _is_footer(row, key, dated)), len(tail)
    )


def _is_footer(row: Row, key: int | None, dated: Callable) -> bool:
    if key is None:
        is_note = sum(map(bool, row)) == 1 and bool(re.search("[ `]", "".join(row)))
        return is_note or row[0].casefold() in ("total", "totals", "grand total")
    if dated(row[key]):
        return False
    if not any(map(looks_numeric, row)):
        return True
    is_sentence = re.match(r"#|\D+:|[^\W\d]{2,} [^\W\d]{2,}", row[key]) is not None
    return is_sentence or any(map(_SUMMARY.fullmatch, row))


def _has_row_names(labels: list[str], body: pd.DataFrame, declared: int, key: int | None) -> bool:
    """R writes a header that is one cell short, leaving the row names unnamed."""
    if key is None or body.shape[1] != declared + 1 or body[declared].isna().any():
        return False
    named = [i for i, label in enumerate(labels) if names.stem(label) in names.DATE]
    return named == [key - 1] or (key == 0 and not named and bool(names.field_of(labels[0])))


def _require_aligned(body: pd.DataFrame, last_named: int, declared: int, grid: Grid) -> None:
    """A cell too many or too few moves numbers into the wrong columns."""
    separator = str(grid.separator)
    counts = body.notna().sum(axis=1)
    has_data = body.fillna("").ne("").sum(axis=1) > 1
    # Some writers drop trailing empty cells, but then for stretches of rows.
    short = counts < declared
    faulty = short & ~short.shift(1, fill_value=False) & ~short.shift(-1, fill_value=False)
    if separator == ",":
        faulty |= counts > max(declared, counts.mode().iloc[0])
        for position in range(last_named + 1, body.shape[1]):
            could_be_split = position >= declared or body[position - 1].str.fullmatch(r"\W?\d+")
            faulty |= body[position].str.match(r"\d") & could_be_split
    elif separator == " ":
        faulty |= counts != declared
    if (faulty := faulty & has_data).any():
        if section := later_section(body, declared):
            raise sectioned_error(section)
        line = faulty.idxmax()
        remedy = ADD_CELLS if short[line] else QUOTE_CELLS
        if short[line] and line == grid.unended_line:
            remedy = COPY_AGAIN
        cells = list(body.loc[line].dropna())
        raise UnreadableError(misaligned(cells, separator, last_named + 1, remedy), line)


def _distinct(labels: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        seen[label] += 1
        distinct.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return distinct
