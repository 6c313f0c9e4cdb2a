from dataclasses import replace

import duckdb
import pandas as pd
import pytest

from warehouse.schema import apply_schema
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables.backtests import DIEBOLD_MARIANO
from warehouse.tables.forecasts import RISK_FORECASTS
from warehouse.views import VIEWS

# Scripts are written against these names.
CORE = {
    "prices": "symbol date close",
    "returns": "symbol date log_return simple_return status",
    "quality_findings": "symbol date rule severity detail",
    "residuals": "symbol filter date mu sigma z",
    "risk_forecasts": "symbol model side tail_prob date var es status",
    "forecast_outcomes": "symbol model side tail_prob date var es outcome_date loss breach",
    "backtests": "symbol model side tail_prob span test date n statistic p_value verdict",
    "copula_fits": "symbol_a symbol_b family date rho nu theta lower_tail upper_tail "
    "log_likelihood",
    "portfolio_weights": "portfolio strategy date symbol weight",
    "momentum_positions": "strategy date symbol weight",
    "latest_risk": "symbol side tail_prob date model var es",
}


@pytest.fixture
def connection():
    with duckdb.connect() as connection:
        apply_schema(connection)
        yield connection


def forecast(**changes):
    row = {"status": "ok", "es": 0.03, "var": 0.02, "date": pd.Timestamp("2021-03-01")}
    row |= {"tail_prob": 0.01, "side": "long", "model": "hs", "symbol": "A"}
    return pd.DataFrame([row | changes])


@pytest.mark.parametrize("name", CORE)
def test_core_tables_have_their_columns(connection, name):
    assert set(CORE[name].split()) <= set(connection.sql(f"FROM {name}").columns)


def test_a_spared_model_stays_on_either_side_of_a_comparison(connection):
    connection.execute(
        """INSERT INTO diebold_mariano (symbol, side, tail_prob, date, model, rival)
        SELECT 'A', 'long', 0.01, '2021-03-01', *
        FROM (VALUES ('old', 'hs'), ('hs', 'old'), ('hs', 'new'))"""
    )
    Store(connection).delete(DIEBOLD_MARIANO, [{"symbol": "A"}], spared={"old"})
    kept = connection.sql("SELECT model, rival FROM diebold_mariano ORDER BY model")
    assert kept.fetchall() == [("hs", "old"), ("old", "hs")]


def test_every_table_view_and_column_has_a_comment(connection):
    uncommented = connection.sql(
        """
        SELECT table_name FROM duckdb_tables() WHERE coalesce(comment, '') = ''
        UNION SELECT view_name FROM duckdb_views() WHERE NOT internal AND coalesce(comment, '') = ''
        UNION SELECT column_name FROM duckdb_columns()
        WHERE NOT internal AND coalesce(comment, '') = ''
        """
    )
    assert uncommented.fetchall() == []


def test_rows_are_written_by_column_name_and_users_text_stays_text(connection):
    store, symbol = Store(connection), "'); DROP TABLE prices; --"
    store.write(RISK_FORECASTS, forecast(symbol=symbol), [{"symbol": symbol}])
    assert store.read(RISK_FORECASTS, symbol=symbol)[["var", "es"]].values.tolist() == [
        [0.02, 0.03]
    ]


def test_a_write_replaces_exactly_its_scopes(connection):
    store = Store(connection)
    store.write(RISK_FORECASTS, pd.concat(forecast(symbol=s, model=m) for s in "AB" for m in "xy"))
    scopes = [{"symbol": "A", "model": "x"}, {"symbol": "B", "model": "y"}]
    store.write(RISK_FORECASTS, pd.DataFrame(), scopes)
    left = store.read(RISK_FORECASTS)[["symbol", "model"]]
    assert left.values.tolist() == [["A", "y"], ["B", "x"]]


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        (pd.concat([forecast(), forecast()]), ValueError),
        (forecast(symbol="B"), ValueError),
        (forecast(date=pd.Timestamp("2022-01-03")), ValueError),
        (forecast().drop(columns="es"), ValueError),
        (forecast(es=0.01), duckdb.ConstraintException),
        (forecast(var=0.0), duckdb.ConstraintException),
        (forecast(var=float("nan")), duckdb.ConstraintException),
    ],
    ids=["twice", "other market", "other date", "no column", "es < var", "zero", "silent NaN"],
)
def test_bad_rows_are_refused_and_the_stored_ones_survive(connection, rows, error):
    store = Store(connection)
    store.write(RISK_FORECASTS, forecast())
    with pytest.raises(error), store.transaction():
        store.write(RISK_FORECASTS, rows, [{"symbol": "A"}], Span(last=pd.Timestamp("2021-12-31")))
    assert len(store.read(RISK_FORECASTS)) == 1


def test_a_view_is_made_again_only_if_it_is_missing_or_declared_otherwise(monkeypatch):
    connection = duckdb.connect()
    apply_schema(connection)
    made = "SELECT view_oid FROM duckdb_views() WHERE view_name = 'latest_risk'"
    first = connection.sql(made).fetchall()
    apply_schema(connection)
    assert connection.sql(made).fetchall() == first

    connection.execute("DROP VIEW latest_risk")
    apply_schema(connection)
    assert connection.sql(made).fetchall()

    last = VIEWS[-1]
    changed = replace(last, query=f"FROM ({last.query}) LIMIT 12345")
    monkeypatch.setattr("warehouse.schema.VIEWS", (*VIEWS[:-1], changed))
    apply_schema(connection)
    assert connection.sql("FROM duckdb_views() WHERE sql LIKE '%LIMIT 12345%'").fetchall()
