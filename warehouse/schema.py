"""Brings a database to the declared layout: tables, views, comments and the format version."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence

import duckdb

from warehouse.declarations import Table, View
from warehouse.migrations import current_format, migrate, stored_format
from warehouse.tables import TABLES
from warehouse.views import VIEWS


def create_bare_schema(connection: duckdb.DuckDBPyConnection) -> None:
    """In an empty database that is never kept, without the comments that take most of the time."""
    connection.execute(";\n".join([*map(create_statement, TABLES), *map(_view_statement, VIEWS)]))


def apply_schema(connection: duckdb.DuckDBPyConnection) -> None:
    """Migrate, then create whatever is missing. All of it happens, or none."""
    connection.begin()
    try:
        _apply(connection)
    except BaseException:
        connection.rollback()
        raise
    connection.commit()


def _apply(connection: duckdb.DuckDBPyConnection) -> None:
    if _is_current(connection):
        return
    for view in reversed(VIEWS):
        connection.execute(f"DROP VIEW IF EXISTS {view.name}")
    migrate(connection)
    statements = _table_statements(connection)
    for view in VIEWS:
        statements += [_view_statement(view), *_comment_statements("VIEW", view, {})]
    statements.append("DELETE FROM warehouse_format")
    statements.append(f"INSERT INTO warehouse_format VALUES ({current_format()})")
    connection.execute(";\n".join(statements))


def _view_statement(view: View) -> str:
    # Named inside the query: DuckDB versions spell unnamed expressions differently, and an
    # older one refuses a view whose stored names it would not have chosen.
    names = quoted(view.column_names)
    return f"CREATE VIEW {view.name} AS SELECT {names} FROM ({view.query}) {_alias(view)}({names})"


def _is_current(connection: duckdb.DuckDBPyConnection) -> bool:
    views = dict(connection.execute("SELECT view_name, sql FROM duckdb_views()").fetchall())
    return (
        all(_alias(view) in views.get(view.name, "") for view in VIEWS)
        and stored_format(connection) == current_format()
        and not _table_statements(connection)
    )


def _alias(view: View) -> str:
    """DuckDB rewrites a view's text, so the view carries a hash of its declaration instead."""
    return "v" + hashlib.sha256(repr(view).encode()).hexdigest()[:12]


def _table_statements(connection: duckdb.DuckDBPyConnection) -> list[str]:
    stored = connection.execute(
        """
        SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal
        UNION ALL SELECT table_name, NULL, comment FROM duckdb_tables()
        """
    ).fetchall()
    comments = {(table, column): comment for table, column, comment in stored}
    statements = []
    for table in TABLES:
        if (table.name, None) not in comments:
            statements.append(create_statement(table))
        else:
            statements += [
                f'ALTER TABLE {table.name} ADD COLUMN "{column.name}" {column.type}'
                for column in table.values
                if (table.name, column.name) not in comments
            ]
        statements += _comment_statements("TABLE", table, comments)
    return statements


def quoted(names: Sequence[str]) -> str:
    """Declared column names as an SQL list; several are keywords."""
    return ", ".join(f'"{name}"' for name in names)


def create_statement(table: Table, kind: str = "TABLE") -> str:
    # No primary key: its index would triple load times. The writer checks uniqueness instead.
    parts = [f'"{column.name}" {column.type} NOT NULL' for column in table.key]
    parts += [f'"{column.name}" {column.type}' for column in table.values]
    parts += [f"CHECK ({check})" for check in table.checks]
    return f"CREATE {kind} {table.name} ({', '.join(parts)})"


def _comment_statements(
    kind: str, declared: Table | View, stored: Mapping[tuple[str, str | None], str]
) -> Iterator[str]:
    wanted = {None: declared.comment} | {column.name: column.comment for column in declared.columns}
    for column, words in wanted.items():
        if stored.get((declared.name, column)) != words:
            target = f'COLUMN {declared.name}."{column}"' if column else f"{kind} {declared.name}"
            escaped = words.replace("'", "''")
            yield f"COMMENT ON {target} IS '{escaped}'"
