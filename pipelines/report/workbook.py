"""The report's tables and notes as a workbook, with a sheet for each section."""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from pipelines.report.blocks import MISSING, Beside, Block, Cell, Choice, Items, Note, Table
from pipelines.report.contents import Contents
from warehouse.export import FORMULA_STARTS

_NARROWEST, _WIDEST = 15, 44
_FONTS = {
    "title": Font(name="Calibri", size=14, bold=True),
    "heading": Font(name="Calibri", size=11, bold=True),
    "column": Font(name="Calibri", size=11, bold=True, color="FF56636F"),
    "alert": Font(name="Calibri", size=11, bold=True, color="FFB33C00"),
    "note": Font(name="Calibri", size=11, color="FF56636F"),
}


class _Entry(NamedTuple):
    value: str | float | date | None
    form: str = "General"
    look: str = ""
    """One of `_FONTS`."""
    is_right: bool = False


_Row = list[_Entry]


def render_workbook(contents: Contents) -> bytes:
    workbook = Workbook(write_only=True)
    when = f"{contents.project}, at the close of {contents.day}"
    opening = list(_rows(contents.opening))
    for name, section in {**contents.morning, **contents.research}.items():
        is_first = not workbook.worksheets
        if is_first or name == "Attention" or _has_table(section.blocks):
            rows = [_line(f"{section.title}: {when}", "title"), *opening * is_first]
            rows += [_line(section.guide, "note"), *_rows(section.blocks)]
            _fill(workbook.create_sheet(name), [*rows, [], _line(contents.origin, "note")])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _leaves(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every option of a selector, one after another."""
    for block in blocks:
        if isinstance(block, Beside):
            yield from _leaves(block.blocks)
        elif isinstance(block, Choice):
            for name, option in block.options.items():
                if _has_table(option):
                    yield from [Note(f"{block.label}: {name}", "option")] * (len(block.options) > 1)
                    yield from _leaves(option)
        else:
            yield block


def _has_table(blocks: Sequence[Block]) -> bool:
    return any(isinstance(block, Table) for block in _leaves(blocks))


def _rows(blocks: Sequence[Block]) -> Iterator[_Row]:
    """Charts have no place here, and tiles only repeat what tables hold."""
    for block in _leaves(blocks):
        if isinstance(block, Table):
            yield from ([], _line(block.title, "heading"), *_table(block))
        elif isinstance(block, Items):
            look = "alert" if block.style in ("banner", "doubts") else "note"
            for cell in block.cells:
                lead = cell.text + ":" * (block.style == "banner")
                labels = f" ({', '.join(cell.tags)})" * bool(cell.tags)
                yield _line(f"{lead} {cell.detail}{labels}".strip(), look)
        elif isinstance(block, Note) and block.style == "option":
            yield from ([], _line(block.text, "title"))
        elif isinstance(block, Note):
            yield from (_line(line, "note") for line in block.text.splitlines())


def _line(text: str, look: str) -> _Row:
    return [_Entry(text, look=look)]


def _table(table: Table) -> Iterator[_Row]:
    """What the page sets beside a figure gets a column of its own, so the figure stays a number."""
    columns = []
    for name, cells in zip(table.columns, zip(*table.rows, strict=True), strict=True):
        parts: dict[str, Callable[[Cell], _Entry]] = {
            name: _figure,
            f"{name}, change": lambda cell: _Entry(cell.change, cell.form),
            f"{name}, note": _remark,
        }
        for heading, part in parts.items():
            entries = [part(cell) for cell in cells]
            values = [entry.value for entry in entries if entry.value is not None]
            if values or heading == name:
                is_right = not any(isinstance(value, str) for value in values)
                columns.append([_Entry(heading, look="column", is_right=is_right), *entries])
    return map(list, zip(*columns, strict=True))


def _figure(cell: Cell) -> _Entry:
    if cell.value is None:
        return _Entry(None if cell.text in ("", MISSING) else cell.text)
    is_known = isinstance(cell.value, date) or math.isfinite(cell.value)
    return _Entry(cell.value if is_known else None, cell.form)


def _remark(cell: Cell) -> _Entry:
    detail = [cell.detail] * bool(cell.detail and cell.change is None)
    return _Entry(", ".join([*detail, *cell.tags]) or None)


def _fill(sheet: Any, rows: Sequence[_Row]) -> None:
    widths: dict[int, int] = {}
    for row in (row for row in rows if len(row) > 1):  # A line of prose runs over empty cells.
        for place, entry in enumerate(row, 1):
            needed = len(entry.value) + 2 if isinstance(entry.value, str) else 0
            widths[place] = max(widths.get(place, _NARROWEST), min(needed, _WIDEST))
    for place, width in widths.items():
        sheet.column_dimensions[get_column_letter(place)].width = width
    sheet.sheet_view.showGridLines = False
    for row in rows:
        sheet.append([None if entry.value is None else _cell(sheet, entry) for entry in row])


def _cell(sheet: Any, entry: _Entry) -> Any:
    if isinstance(entry.value, str):
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", entry.value))
        # Otherwise =1+1 is stored as a formula and #N/A as an error, or becomes one when edited.
        cell.data_type = "s"
        if entry.value.startswith(FORMULA_STARTS):
            cell.quotePrefix = True
    else:
        cell = WriteOnlyCell(sheet, entry.value)
        cell.number_format = entry.form
    if entry.look:
        cell.font = _FONTS[entry.look]
    if entry.look == "column":
        cell.border = Border(bottom=Side("thin"))
        cell.alignment = Alignment(horizontal="right" if entry.is_right else "left")
    return cell
