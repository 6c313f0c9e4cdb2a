"""The one reader and writer of declared tables."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from warehouse.declarations import Kind, Table
from warehouse.frames import as_frame, is_plain
from warehouse.incoming import Scope, count_misplaced, typed
from warehouse.read_ahead import ReadAhead
from warehouse.schema import quoted
from warehouse.span import ALL_DATES, Span


class Store:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        self._ahead = ReadAhead()

    @contextmanager
    def reading_ahead(self, symbols: Sequence[str]) -> Iterator[None]:
        """Within the block, symbols are likely to be read in this order."""
        self._ahead = ReadAhead(symbols)
        try:
            yield
        finally:
            self._ahead = ReadAhead()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self._connection.begin()
        try:
            yield
        except BaseException:
            self._ahead.forget()
            self._connection.rollback()
            raise
        self._connection.commit()

    def query(self, sql: str, *parameters: Any) -> pd.DataFrame:
        """Changes belong in `execute`."""
        if not parameters:
            return self._connection.execute(sql).df()
        rows = self._connection.sql(sql, params=parameters)
        return as_frame(rows.to_arrow_table()) if is_plain(rows) else rows.df()

    def query_symbol(self, symbol: str, sql: str, *parameters: Hashable) -> pd.DataFrame:
        """One symbol's rows, without the column `symbol`, from a query that can serve many.

        It selects `symbol` and columns of the declared types, and has `symbol IN ($symbols)` ahead
        of its other parameters. No row may depend on another symbol's.
        """

        def fetch(symbols: list[str]) -> pa.Table:
            for_many = sql.replace("$symbols", _marks(len(symbols)))
            return self._connection.sql(for_many, params=[*symbols, *parameters]).to_arrow_table()

        if (rows := self._ahead.rows(symbol, (sql, parameters), fetch)) is not None:
            return as_frame(rows)
        frame = self.query(sql.replace("$symbols", "?"), symbol, *parameters)
        del frame["symbol"]
        return frame

    def execute(self, sql: str, *parameters: Any) -> None:
        """For changes, and for rows that are too many to leave DuckDB."""
        self._ahead.forget()
        self._connection.execute(sql, parameters)

    def append(self, name: str, rows: pd.DataFrame | pa.RecordBatch) -> None:
        """Add to a log or a temporary table, unchecked: by column name, and with NaN as NULL."""
        self._connection.register("incoming", pa.table(rows))
        self.execute(f"INSERT INTO {name} BY NAME FROM incoming")
        self._connection.unregister("incoming")

    def save(self, sql: str, parameters: Sequence[Any], file: Path) -> None:
        """As Parquet. Arrow opens the file, since DuckDB reads patterns and URLs into a path."""
        import pyarrow.parquet as pq

        batches = self._connection.sql(sql, params=parameters).to_arrow_reader()
        with file.open("wb") as stream, pq.ParquetWriter(stream, batches.schema) as writer:
            for batch in batches:
                writer.write_batch(batch)

    def load(self, table: Table, file: Path) -> None:
        """Add to a log what `save` wrote."""
        import pyarrow.parquet as pq

        with file.open("rb") as stream:
            for batch in pq.ParquetFile(stream).iter_batches(1_000_000):
                self.append(table.name, batch)

    def read(self, table: Table, span: Span = ALL_DATES, **scope: str) -> pd.DataFrame:
        """Rows in key order, without the columns that `scope` fixes."""
        columns = [name for name in table.column_names if name not in scope]
        order = quoted([column.name for column in table.key])
        symbol = scope.pop("symbol", None)
        where, parameters = _condition(table, [scope], span)
        if symbol is None:
            sql = f"SELECT {quoted(columns)} FROM {table.name} WHERE {where} ORDER BY {order}"
            return self.query(sql, *parameters)
        sql = f"""SELECT symbol, {quoted(columns)} FROM {table.name}
            WHERE symbol IN ($symbols) AND {where} ORDER BY {order}"""
        return self.query_symbol(symbol, sql, *parameters)

    def delete(
        self,
        table: Table,
        scopes: Sequence[Scope],
        span: Span = ALL_DATES,
        spared: Collection[str] = (),
    ) -> None:
        """Rows of the `spared` models stay."""
        if table.kind is not Kind.LOG:
            where, parameters = _condition(table, scopes, span)
            for column in {"model", "rival"} & set(table.column_names) if spared else ():
                where += f" AND {column} NOT IN ({_marks(len(spared))})"
                parameters += spared
            self.execute(f"DELETE FROM {table.name} WHERE {where}", *parameters)

    def write(
        self,
        table: Table,
        rows: pd.DataFrame | Sequence[pd.DataFrame | pa.Table],
        scopes: Sequence[Scope] = ({},),
        span: Span = ALL_DATES,
        spared: Collection[str] = (),
    ) -> None:
        """Make `rows` the table's content within the scopes and span; a log only gains them.

        Columns are matched by name. Arrow tables must be `typed`. Call it inside a transaction.
        """
        self.delete(table, scopes, span, spared)
        frames = [rows] if isinstance(rows, pd.DataFrame) else rows
        parts = [f if isinstance(f, pa.Table) else typed(table, f) for f in frames if all(f.shape)]
        if not parts:
            return
        incoming = pa.concat_tables(parts).combine_chunks()
        self._require_unique_and_within(table, scopes, span, incoming)
        self._connection.register("incoming", incoming)
        try:
            self.execute(f"INSERT INTO {table.name} BY NAME FROM incoming")
        except duckdb.Error as error:
            error.add_note(f"while writing {table.name} for {list(scopes)}")
            raise
        self._connection.unregister("incoming")

    def _require_unique_and_within(
        self, table: Table, scopes: Sequence[Scope], span: Span, rows: pa.Table
    ) -> None:
        # Rows outside what was just deleted could duplicate stored ones.
        if misplaced := count_misplaced(table, rows, scopes, span):
            raise ValueError(
                f"{misplaced} rows for {table.name} repeat a key or lie outside "
                f"{list(scopes)} from {span.first} to {span.last}"
            )


def _condition(table: Table, scopes: Sequence[Scope], span: Span) -> tuple[str, list[Any]]:
    clauses, parameters = [], list[Any]()
    if table.kind is Kind.DATED:
        clauses.append("date BETWEEN ? AND ?")
        parameters += [span.first, span.last]
    # One plain list per column lets DuckDB skip row groups; tuples make it exact, if need be.
    names = list(scopes[0])
    lists = [sorted({scope[name] for scope in scopes}) for name in names]
    for name, values in zip(names, lists, strict=True):
        clauses.append(f'"{table[name].name}" IN ({_marks(len(values))})')
        parameters += values
    if len({tuple(scope[name] for name in names) for scope in scopes}) < prod(map(len, lists)):
        tuples = ", ".join([f"({_marks(len(names))})"] * len(scopes))
        clauses.append(f"({quoted(names)}) IN (VALUES {tuples})")
        parameters += [scope[name] for scope in scopes for name in names]
    return " AND ".join(clauses) or "true", parameters


def _marks(n: int) -> str:
    return ", ".join("?" * n)
