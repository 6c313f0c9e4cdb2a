"""Opening DuckDB files, always with extension downloads off."""

import errno
import os
from pathlib import Path
from typing import Any

import duckdb

from warehouse.errors import DamageError, WarehouseError
from warehouse.migrations import stored_format

PUBLISHED_NAME = "warehouse.duckdb"

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
# DuckDB's own default format cannot be read by clients older than the one that wrote it.
OLDEST_STORAGE = "v1.0.0"

_NOT_THE_FILES_FAULT = (
    *("Could not set lock", "different configuration", "file handle conflict", "Out of Memory"),
    *map(os.strerror, (errno.EACCES, errno.EMFILE, errno.ENOMEM)),
)


def connect(project: str | Path = ".") -> duckdb.DuckDBPyConnection:
    """Open a project's published warehouse, read-only. It never blocks a run."""
    path = Path(project) / PUBLISHED_NAME
    if path.is_symlink() and not path.exists():
        raise DamageError(damage_message(path, "the snapshot that it points to is gone"))
    if not path.exists():
        raise WarehouseError(
            f"There is no warehouse at {path}. Run `tailmill backfill` to build it, "
            "or name another project folder with --project."
        )
    try:
        connection = connect_to_file(path.resolve())
        stored_format(connection)
    except (duckdb.Error, UnicodeDecodeError) as error:
        raise refusal(path, error) or DamageError(damage_message(path, str(error))) from error
    return connection


def connect_to_file(path: Path) -> duckdb.DuckDBPyConnection:
    return _open(path, read_only=True, config=OFFLINE)


def connect_in_memory() -> duckdb.DuckDBPyConnection:
    return _open(":memory:", read_only=False, config=OFFLINE)


def connect_for_writing(path: Path) -> duckdb.DuckDBPyConnection:
    # Left alone, DuckDB's cache grows to most of the machine's memory.
    writing = {"storage_compatibility_version": OLDEST_STORAGE, "memory_limit": "1500MB"}
    try:
        return _open(path, read_only=False, config=OFFLINE | writing)
    except (duckdb.Error, UnicodeDecodeError) as error:
        raise WarehouseError(f"Cannot open {path}: {error}") from error


def attach(connection: duckdb.DuckDBPyConnection, path: Path, name: str, options: str) -> None:
    literal = str(path).replace("'", "''")
    connection.execute(f"ATTACH '{literal}' AS {name} ({options})")


def refusal(path: Path, error: Exception) -> WarehouseError | None:
    """The error to raise if a sound file would have failed in the same way."""
    if any(words in str(error) for words in _NOT_THE_FILES_FAULT):
        return WarehouseError(f"Cannot open {path}: {error}")
    return None


def damage_message(published: Path, cause: str) -> str:
    is_plain_file = published.exists() and not published.is_symlink()
    first_step = "Move it out of the project. Then run" if is_plain_file else "Run"
    return (
        f"{published} is damaged ({cause.splitlines()[0].rstrip('.')}). {first_step} `tailmill "
        "rollback` to publish the last sound snapshot, or `tailmill restore FILE` with a backup."
    )


def _open(path: Path | str, read_only: bool, config: dict[str, Any]) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(str(path), read_only=read_only, config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection
