"""Finding damage in a DuckDB file. DuckDB checks a block's checksum only when it reads it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import duckdb

from warehouse.connection import OFFLINE, attach, refusal
from warehouse.errors import DamageError
from warehouse.migrations import stored_format


def verify(path: Path) -> None:
    """Read every value of a closed file, or raise `DamageError`."""
    with _opened(path) as connection:
        # Most projects leave most tables empty, and those have no block to read.
        for name in _tables(connection, "estimated_size > 0"):
            quoted = name.replace('"', '""')
            connection.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM "{quoted}"').fetchall()


def is_warehouse(path: Path) -> bool:
    """False of any other database. Refuses a newer format."""
    with _opened(path) as connection:
        stored_format(connection)
        return "warehouse_format" in _tables(connection)


def published_at(path: Path) -> datetime | None:
    with _opened(path) as connection:
        if "runs" not in _tables(connection):
            return None
        [(moment,)] = connection.execute("SELECT max(published_at) FROM runs").fetchall()
        return moment


@contextmanager
def _opened(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    # Attached to a database of its own, which has no block of the file in its cache.
    with duckdb.connect(config=OFFLINE | {"memory_limit": "500MB"}) as connection:
        try:
            connection.execute("SET enable_progress_bar = false")
            attach(connection, path, "examined", "TYPE duckdb, READ_ONLY")
            connection.execute("USE examined")
            yield connection
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise refusal(path, error) or DamageError(str(error).partition("\n")[0]) from error


def _tables(connection: duckdb.DuckDBPyConnection, condition: str = "true") -> list[str]:
    query = f"SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main' AND {condition}"
    return [name for (name,) in connection.execute(query).fetchall()]
