"""Writing tables and views out as files."""

from pathlib import Path
from typing import Literal

import duckdb

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet runs a cell that begins with one of these."""


def export_table(
    connection: duckdb.DuckDBPyConnection,
    name: str,
    folder: Path,
    style: Literal["parquet", "csv"],
) -> Path:
    """The file appears whole or not at all. In CSV, formula-like text gains an apostrophe."""
    path = folder / f"{name}.{style}"
    staged = path.with_name(f".{path.name}.partial")
    rows = connection.table(name)
    try:
        if style == "parquet":
            rows.write_parquet(str(staged), compression="zstd")
        else:
            columns = map(_inert, rows.columns, map(str, rows.types))
            rows.select(", ".join(columns)).write_csv(str(staged), header=True)
        return staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


def _inert(name: str, column_type: str) -> str:
    if column_type != "VARCHAR":
        return f'"{name}"'
    starts = ", ".join(str(ord(character)) for character in FORMULA_STARTS)
    return f"""if(ascii("{name}") IN ({starts}), '''' || "{name}", "{name}") AS "{name}\""""
