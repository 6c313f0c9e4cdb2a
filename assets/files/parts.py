"""A long table in parts, so that a file of many million rows never stands in memory whole."""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from assets.errors import SourceError
from assets.files.delimited import ASSUMED_ENCODING, numbered_rows, read_delimited
from assets.files.formats import opening
from assets.files.grid import Grid, UnreadableError, collect_cells
from assets.files.layout import find_table
from assets.files.messages import (
    located_error,
    misaligned,
)
from assets.files.sheet import Sheet, read_sheet
from assets.settings.file_options import FileOptions

_MOST_BYTES_WHOLE = 8 * 2**20
_HEAD_BYTES, _PART_CHARACTERS, _PART_ROWS = 2**18, 2**24, 400_000
_MOST_LINES_IN_A_CELL = 1000
_ZIP_OR_XLS = (b"PK\x03\x04", b"\xd0\xcf")


def read_parts(path: Path, options: FileOptions) -> Iterator[Sheet]:
    """One sheet for a small file or a workbook. A large text or Parquet file has no limit."""
    with opening(path):
        try:
            yield from _parts(path, options)
        except UnreadableError as error:
            raise located_error(path, {}, str(error), error.line) from error
        except (EOFError, gzip.BadGzipFile, zlib.error, pa.ArrowInvalid) as error:
            raise SourceError(f"{path}: the file is damaged ({error}). Export it again.") from error


def _parts(path: Path, options: FileOptions) -> Iterable[Sheet]:
    if path.is_file() and path.stat().st_size > _MOST_BYTES_WHOLE:
        with path.open("rb") as stream:
            signature = stream.read(4)
        if signature == b"PAR1":
            return _parquet_parts(path, options)
        if not signature.startswith(_ZIP_OR_XLS):
            return _text_parts(path, options, signature.startswith(b"\x1f\x8b"))
    return [read_sheet(path, options)]


def _parquet_parts(path: Path, options: FileOptions) -> Iterator[Sheet]:
    import pyarrow.parquet as pq

    head, row = None, 1
    for batch in pq.ParquetFile(path).iter_batches(_PART_ROWS):
        flat = [field.name for field in batch.schema if not pa.types.is_nested(field.type)]
        texts = pa.table({name: batch[name].cast(pa.large_string()) for name in flat})
        cells = _trimmed(texts).set_axis(pd.RangeIndex(row, row + len(batch)))
        if head is None:
            rows = pd.concat([pd.DataFrame([flat], columns=flat, dtype="str"), cells[:1000]])
            grid = Grid(rows.set_axis(range(len(flat)), axis=1), {"Format": "Parquet"})
            with_point = options.model_copy(update={"decimal": "."})
            head = Sheet(path, with_point, found=(grid, find_table(grid, options)))
        yield head.continued(cells)
        row += len(batch)


def _text_parts(path: Path, options: FileOptions, is_packed: bool) -> Iterator[Sheet]:
    with gzip.open(path) if is_packed else path.open("rb") as stream:
        grid = _head(stream.read(_HEAD_BYTES), options.encoding)
        layout = find_table(grid, options)
        head = Sheet(path, options, found=(grid, layout))
        separator, width = str(grid.separator), len(head.names)
        if layout.header_line is None or separator == " " or grid.cells.shape[1] != width:
            yield read_sheet(path, options)
            return
        stream.seek(0)
        encoding = grid.facts["Encoding"].replace(ASSUMED_ENCODING, "cp1252")
        text = io.TextIOWrapper(stream, encoding, errors="replace")
        line = layout.cells.index[0]
        header = grid.cells.loc[layout.header_line].fillna("").tolist()
        for _ in range(line - 1):
            text.readline()
        for lines in _whole_rows(text):
            cells = _cells(lines, line, separator, width)
            suspects = cells[cells.iloc[:, 0].isin(["", header[0]])]
            is_no_data = suspects.eq(header).all(axis=1) | suspects.eq("").all(axis=1)
            yield head.continued(
                cells.drop(suspects.index[is_no_data]).set_axis(head.names, axis=1)
            )
            line += lines.count("\n")


def _head(start: bytes, encoding: str | None) -> Grid:
    """It may have been cut within a character, or within a cell of several lines."""
    if b"\0" not in start:
        start = start.rstrip(bytes(range(128, 256)))
    grid = read_delimited(start, encoding, is_head=True)
    if len(grid.cells) < 2:
        raise UnreadableError("there are no rows of data. Export the file again.")
    return replace(grid, cells=grid.cells[:-1], unended_line=None)


def _whole_rows(text: TextIO) -> Iterator[str]:
    while lines := text.read(_PART_CHARACTERS) + text.readline():
        quotes, rest = lines.count('"'), list[str]()
        while quotes % 2 and len(rest) < _MOST_LINES_IN_A_CELL:
            rest.append(text.readline())
            quotes += rest[-1].count('"')
        yield (lines + "".join(rest)).removesuffix("\n") + "\n"


def _cells(lines: str, first: int, separator: str, width: int) -> pd.DataFrame:
    """Arrow reads what has one whole row on each line. The rest goes row by row."""
    names = [str(position) for position in range(width)]
    with suppress(pa.ArrowInvalid):
        table = arrow_csv.read_csv(
            io.BytesIO(lines.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
        if len(table) == lines.count("\n") and f'{separator} "' not in lines:
            return _trimmed(table).set_axis(pd.RangeIndex(first, first + len(table)))
    cells = collect_cells(numbered_rows(io.StringIO(lines), separator, first))
    counts = cells.notna().sum(axis=1)
    for line in counts.index[counts != width][:1]:
        own = list(cells.loc[line].dropna())
        raise UnreadableError(misaligned(own, separator, width, "Mend or delete the line"), line)
    return cells.reindex(columns=range(width)).astype("str")


def _trimmed(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas().astype("str").fillna("").apply(lambda column: column.str.strip())
