"""The store's quick ways to read give what DuckDB's own would."""

from datetime import date

import duckdb
import pandas as pd
import pytest

from warehouse.declarations import Table, count, day, flag, moment, number, text
from warehouse.schema import create_statement
from warehouse.span import Span
from warehouse.store import Store

SYMBOLS = [f"M{n}" for n in range(12)]
TABLE = Table(
    "things",
    "",
    key=(day("date", ""), text("symbol", "")),
    values=(text("a", ""), count("b", ""), flag("c", ""), moment("d", ""), number("e", "")),
)


@pytest.fixture
def connection():
    """M0 has no rows, M1 has one of nulls, and each later symbol has one more with values."""
    with duckdb.connect() as connection:
        connection.execute(create_statement(TABLE))
        connection.execute(
            """INSERT INTO things SELECT DATE '2020-01-01' + i::INT, 'M' || n, 'a' || v, v, v > 1,
                TIMESTAMP '2020-01-01' + to_hours(v), v / 2
            FROM (SELECT *, nullif(i, 0) AS v FROM range(12) s(n), range(12) t(i) WHERE i < n)
            ORDER BY hash(n, i)"""
        )
        yield connection


@pytest.mark.parametrize("columns", ["*", "sum(b), list(a), 1.5", "a, a"])
@pytest.mark.parametrize("condition", ["true", "false", "b IS NULL", "b > 0"])
def test_a_query_has_the_types_of_duckdbs_frames(connection, columns, condition):
    sql = f"SELECT {columns} FROM things WHERE symbol = ? AND {condition}"
    found = Store(connection).query(sql, "M3")
    pd.testing.assert_frame_equal(found, connection.execute(sql, ["M3"]).df())
    found.iloc[:1] = found.iloc[:1]  # Arrow's own arrays are read-only.


@pytest.mark.parametrize("first", [date(2020, 1, 1), date(2020, 1, 2)])
def test_reading_ahead_changes_no_row_or_type_and_asks_less(connection, first, monkeypatch):
    store, order = Store(connection), [*SYMBOLS[::-1], "M5", "unlisted"]
    alone = [store.read(TABLE, Span(first), symbol=symbol) for symbol in order]
    asked = []
    monkeypatch.setattr(store, "query", lambda *a: asked.append(a[1]) or Store.query(store, *a))
    with store.reading_ahead(SYMBOLS[::-1]):
        for symbol, expected in zip(order, alone, strict=True):
            pd.testing.assert_frame_equal(store.read(TABLE, Span(first), symbol=symbol), expected)
    assert asked == ["M11", "unlisted"]


def test_what_was_read_ahead_is_forgotten_at_a_change(connection):
    store = Store(connection)
    with store.reading_ahead(SYMBOLS):
        assert [len(store.read(TABLE, symbol=symbol)) for symbol in SYMBOLS[:2]] == [0, 1]
        store.delete(TABLE, [{"symbol": "M2"}])
        assert store.read(TABLE, symbol="M2").empty
