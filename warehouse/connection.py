"""Opening DuckDB files, always with extension downloads off."""

from pathlib import Path

import duckdb

from warehouse.errors import WarehouseError

PUBLISHED_NAME = "warehouse.duckdb"

_OFFLINE = {"autoinstall_known_extensions": False}
# DuckDB's own default format cannot be read by clients older than the one that wrote it.
_OLDEST_READER = {"storage_compatibility_version": "v1.0.0"}


def connect(project: str | Path = ".") -> duckdb.DuckDBPyConnection:
    """Open a project's published warehouse, read-only. It never blocks a run."""
    path = Path(project) / PUBLISHED_NAME
    if not path.exists():
        raise WarehouseError(
            f"There is no warehouse at {path}. Run `tailmill backfill` to build it, "
            "or name another project folder with --project."
        )
    return _open(path.resolve(), read_only=True, config=_OFFLINE)


def connect_for_writing(path: Path) -> duckdb.DuckDBPyConnection:
    return _open(path, read_only=False, config=_OFFLINE | _OLDEST_READER)


def _open(path: Path, read_only: bool, config: dict) -> duckdb.DuckDBPyConnection:
    try:
        connection = duckdb.connect(str(path), read_only=read_only, config=config)
    except duckdb.Error as error:
        raise WarehouseError(f"Cannot open {path}: {error}") from error
    connection.execute("SET enable_progress_bar = false")
    return connection
