"""Brings a database to the declared layout: tables, views, comments and the format version."""

from collections.abc import Sequence

import duckdb

from warehouse.declarations import Column, Table
from warehouse.errors import WarehouseError
from warehouse.tables import TABLES
from warehouse.views import VIEWS

FORMAT_VERSION = 1


def apply_schema(connection: duckdb.DuckDBPyConnection) -> None:
    """Create whatever is missing. Stored rows are never touched."""
    _refuse_newer_format(connection)
    connection.begin()
    for view in reversed(VIEWS):
        connection.execute(f"DROP VIEW IF EXISTS {view.name}")
    for table in TABLES:
        connection.execute(_create_statement(table))
        _comment(connection, "TABLE", table.name, table.comment, table.columns)
    for view in VIEWS:
        connection.execute(f"CREATE VIEW {view.name} ({quoted(view.column_names)}) AS {view.query}")
        _comment(connection, "VIEW", view.name, view.comment, view.columns)
    connection.execute("DELETE FROM warehouse_format")
    connection.execute("INSERT INTO warehouse_format VALUES (?)", [FORMAT_VERSION])
    connection.commit()


def quoted(names: Sequence[str]) -> str:
    """Declared column names as an SQL list; several are keywords."""
    return ", ".join(f'"{name}"' for name in names)


def _refuse_newer_format(connection: duckdb.DuckDBPyConnection) -> None:
    try:
        versions = connection.execute("SELECT format_version FROM warehouse_format").fetchall()
    except duckdb.CatalogException:
        return
    if any(version > FORMAT_VERSION for (version,) in versions):
        raise WarehouseError(
            f"This warehouse has format {versions[0][0]}, and this Tailmill writes up to "
            f"{FORMAT_VERSION}. Upgrade Tailmill; the warehouse has not been changed."
        )


def _create_statement(table: Table) -> str:
    # No primary key: its index would triple load times. The writer checks uniqueness instead.
    parts = [f'"{column.name}" {column.type} NOT NULL' for column in table.key]
    parts += [f'"{column.name}" {column.type}' for column in table.values]
    parts += [f"CHECK ({check})" for check in table.checks]
    return f"CREATE TABLE IF NOT EXISTS {table.name} ({', '.join(parts)})"


def _comment(
    connection: duckdb.DuckDBPyConnection,
    kind: str,
    name: str,
    comment: str,
    columns: Sequence[Column],
) -> None:
    targets = {f"{kind} {name}": comment}
    targets |= {f'COLUMN {name}."{column.name}"': column.comment for column in columns}
    for target, words in targets.items():
        escaped = words.replace("'", "''")
        connection.execute(f"COMMENT ON {target} IS '{escaped}'")
