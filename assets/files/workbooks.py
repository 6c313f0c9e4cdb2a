"""Workbooks, new and old: finds the sheet, and writes its cells as text."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from assets.files.grid import Grid, UnreadableError, collect_cells
from assets.files.numbers import looks_numeric
from assets.files.spellings import SERIAL, is_date

_ROWS_SAMPLED = 200
_Rows = Iterator[list[str]]


class _Tab(NamedTuple):
    title: str
    is_visible: bool
    rows: Callable[[], _Rows]


def read_xlsx(content: bytes, wanted: str | None, rows: int | None, of_prices: bool) -> Grid:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # About styles and extensions.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        tabs = [
            _Tab(sheet.title, sheet.sheet_state == "visible", partial(_xlsx_rows, sheet))
            for sheet in book.worksheets
        ]
        return _grid(_choose(tabs, wanted, of_prices), rows, "xlsx")


def read_xls(content: bytes, wanted: str | None, rows: int | None, of_prices: bool) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        raise UnreadableError(
            "this is a workbook with a password, or a damaged old .xls. Save it as CSV or as "
            "plain .xlsx."
        ) from error
    tabs = [
        _Tab(one.name, one.visible == SheetVisibleEnum.Visible, partial(_xls_rows, book, one.name))
        for one in book.sheets_metadata
    ]
    return _grid(_choose(tabs, wanted, of_prices), rows, "xls")


def _grid(tab: _Tab, rows: int | None, kind: str) -> Grid:
    cells = collect_cells(enumerate(map(_trimmed, islice(tab.rows(), rows)), start=1))
    return Grid(cells.fillna(""), {"Format": kind, "Sheet": tab.title})


def _choose(tabs: list[_Tab], wanted: str | None, of_prices: bool) -> _Tab:
    if wanted is not None:
        chosen = [tab for tab in tabs if tab.title.strip().casefold() == wanted.casefold()]
    else:
        heads = {tab: [*islice(tab.rows(), _ROWS_SAMPLED)] for tab in tabs if tab.is_visible}
        chosen = [tab for tab, head in heads.items() if _holds_numbers(head)] or [*heads][:1]
        if of_prices and len(chosen) > 1:
            chosen = [tab for tab in chosen if _holds_a_series(heads[tab])] or chosen
    if len(chosen) != 1:
        titles = ", ".join(repr(tab.title) for tab in chosen or tabs)
        cause = "several sheets hold numbers" if chosen else f"there is no sheet {wanted!r}"
        raise UnreadableError(f"{cause}. Set sheet to one of {titles}.")
    return chosen[0]


def _holds_numbers(head: Sequence[list[str]]) -> bool:
    return any(cell.lstrip("+-(")[:1].isdigit() for row in head for cell in row[1:])


def _holds_a_series(head: Sequence[list[str]]) -> bool:
    """Several rows have a date and a number. A cover sheet may have one such."""

    def is_bar(row: list[str]) -> bool:
        day = next((cell for cell in row if is_date(cell) or SERIAL.fullmatch(cell)), None)
        return day is not None and any(looks_numeric(cell) for cell in row if cell is not day)

    return sum(map(is_bar, head)) > 1


def _xlsx_rows(sheet: Any) -> _Rows:
    sheet.reset_dimensions()  # Some writers declare too few rows.
    for row in sheet.iter_rows():
        yield [_text(cell.value, "%" in (cell.number_format or "")) for cell in row]


def _xls_rows(book: Any, title: str) -> _Rows:
    for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False):
        # The format has no integers, and 202412.0 is no delivery month.
        yield [_text(int(v) if isinstance(v, float) and v.is_integer() else v) for v in row]


def _trimmed(texts: list[str]) -> list[str]:
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _text(value: Any, is_percent: bool = False) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, int | float) and is_percent:
        return f"{100 * value:.12f}%"
    text = "" if value is None else str(value)
    # A fourth decimal keeps a true 1.234 from being taken for a thousand.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text
