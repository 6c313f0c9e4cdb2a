"""Opens a file by what it holds, whatever its name ends in."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from assets.errors import SourceError
from assets.files import grid
from assets.files.delimited import read_delimited
from assets.files.grid import Grid, UnreadableError, require_within_limits
from assets.files.numbers import AMBIGUOUS
from assets.files.workbooks import read_xls, read_xlsx
from assets.settings.file_options import FileOptions

_HEAD_BYTES, _HEAD_ROWS = 2**18, 5000

_XLS = b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"ARROW1": "a Feather file",
}


@contextmanager
def opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SourceError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def file_version(path: Path) -> tuple[int, ...]:
    about = path.stat()
    if not path.is_file():
        raise SourceError(f"{path} is not a file. Give the path of one file.")
    # A copying tool may keep the time of modification, but cannot keep that of the last change.
    return about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns


def read_grid(path: Path, options: FileOptions, head_only: bool, of_prices: bool) -> Grid:
    """`head_only` reads no more than the first few thousand rows. `of_prices` picks a sheet."""
    require_within_limits(path.stat().st_size)
    try:
        content, packing = _unpack(path, _HEAD_BYTES if head_only else grid.MAX_BYTES + 1)
    except (EOFError, RuntimeError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error) as error:
        raise UnreadableError(f"cannot be unpacked ({error}). Export it again.") from error
    for signature, kind in _FOREIGN.items():
        if content.startswith(signature):
            raise UnreadableError(f"this is {kind}. Save it as CSV or as plain .xlsx.")
    if content.startswith((b"PAR1", b"PK\x03\x04", _XLS)):
        try:
            rows = _HEAD_ROWS if head_only else None
            if content.startswith(b"PAR1"):
                found = _read_parquet(content, rows)
            else:
                read = read_xls if content.startswith(_XLS) else read_xlsx
                found = read(content, options.sheet, rows, of_prices)
        except (UnreadableError, MemoryError):
            raise
        except Exception as error:  # The libraries raise whatever their parsers meet.
            raise UnreadableError(f"the file is damaged ({error}). Export it again.") from error
    else:
        found = read_delimited(content, options.encoding, head_only)
    if found.cells.empty:
        raise UnreadableError("the file is empty. Export it again.")
    return replace(found, facts=found.facts | {"Format": found.facts["Format"] + packing})


def _unpack(path: Path, most: int) -> tuple[bytes, str]:
    """Up to so many bytes of a text. Parquet and workbooks can be read only whole."""
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature.startswith(b"\x1f\x8b"):
        with gzip.open(path) as packed:
            unpacked = packed.read(most)
        require_within_limits(len(unpacked))
        return unpacked, ", gzip"
    if signature != b"PK\x03\x04":
        with path.open("rb") as stream:
            is_text = signature not in (b"PAR1", _XLS)
            return stream.read(min(most, path.stat().st_size) if is_text else None), ""
    with zipfile.ZipFile(path) as archive:
        require_within_limits(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        if "xl/workbook.xml" in names:
            return path.read_bytes(), ""
        files = [name for name in names if not name.endswith("/")]
        if len(files) != 1:
            raise UnreadableError(
                "this is neither an .xlsx workbook nor a zip of one file. Unpack it, or save it "
                "as CSV."
            )
        with archive.open(files[0]) as member:
            return member.read(most), ", zip"


def _read_parquet(content: bytes, rows: int | None) -> Grid:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    about = file.metadata
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    require_within_limits(size, about.num_rows, about.num_columns)
    frame = (next(file.iter_batches(rows)) if rows else file.read()).to_pandas()
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    levels = frame.columns.nlevels
    header = pd.DataFrame([frame.columns.get_level_values(level) for level in range(levels)])
    body = pd.DataFrame({i: _column_text(frame.iloc[:, i]) for i in range(frame.shape[1])})
    cells = pd.concat([header.astype("str"), body]).fillna("")
    cells.index = pd.RangeIndex(1 - levels, len(body) + 1)
    return Grid(cells[cells.ne("").any(axis=1)], {"Format": "Parquet"})


def _column_text(column: pd.Series) -> pd.Series:
    text = column.astype("str").str.strip()
    if pd.api.types.infer_dtype(column) in ("floating", "decimal"):
        return text.mask(text.str.fullmatch(AMBIGUOUS), text + "0")
    return text
