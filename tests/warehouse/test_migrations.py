"""A warehouse of any released format opens whole in this one."""

from pathlib import Path

import duckdb
import pytest

from warehouse import WarehouseError, connect, migrations
from warehouse.draft import Draft
from warehouse.tables import TABLES

FORMATS = sorted(Path(__file__).parent.glob("formats/*.sql"))
SAMPLES = {"VARCHAR": "'ok'", "TIMESTAMP": "'2020-01-02'"}


def older_warehouse(folder, layout=FORMATS[0]):
    """That format's tables with a row in each. Gives the columns of every table."""
    with duckdb.connect(folder / "warehouse.duckdb") as old:
        old.execute(layout.read_text())
        tables = old.sql(
            """SELECT table_name, list(column_name ORDER BY column_index),
                      list(data_type ORDER BY column_index)
            FROM duckdb_columns()
            WHERE NOT internal AND table_name <> 'warehouse_format' GROUP BY 1"""
        ).fetchall()
        for name, _, types in tables:
            values = [
                f"DATE '2020-02-01' - {position}" if kind == "DATE" else SAMPLES.get(kind, "1")
                for position, kind in enumerate(types)
            ]
            old.execute(f"INSERT INTO {name} VALUES ({', '.join(values)})")
    return {name: columns for name, columns, _ in tables}


def upgrade(folder):
    Draft(folder, folder / ".tailmill").publish()
    return connect(folder)


def test_the_current_format_has_its_layout_on_file():
    assert FORMATS[-1].stem == str(migrations.current_format())


@pytest.mark.parametrize("layout", FORMATS, ids=lambda path: path.stem)
def test_every_released_table_keeps_its_rows_and_columns(tmp_path, layout):
    released = older_warehouse(tmp_path, layout)
    with upgrade(tmp_path) as warehouse:
        for name, columns in released.items():
            assert len(warehouse.table(name).select(*(f'"{c}"' for c in columns)).fetchall()) == 1
        for table in TABLES:
            assert set(warehouse.table(table.name).columns) == set(table.column_names)


def test_the_rows_of_the_released_headline_take_its_new_name_in_every_table(tmp_path):
    released = older_warehouse(tmp_path)
    of_other_models = ("combination_", "dynamic_copula", "frozen_", "es_contributions")
    named = [
        (table, column)
        for table, columns in released.items()
        for column in {"model", "rival"} & set(columns)
        if not table.startswith(of_other_models)
    ]
    assert len(named) == 8
    with duckdb.connect(tmp_path / "warehouse.duckdb") as old:
        for table, column in named:
            old.execute(f"UPDATE {table} SET {column} = 'headline'")
    with upgrade(tmp_path) as warehouse:
        for table, column in named:
            assert warehouse.sql(f"SELECT {column} FROM {table}").fetchall() == [("headline-1",)]


def test_steps_run_in_order_and_once_and_new_columns_are_added(tmp_path, monkeypatch):
    older_warehouse(tmp_path)
    steps = [
        lambda old: old.execute("UPDATE markets SET name = name || ' first'"),
        lambda old: old.execute("UPDATE markets SET name = name || ' second'"),
    ]
    with duckdb.connect(tmp_path / "warehouse.duckdb") as old:
        old.execute("ALTER TABLE markets DROP COLUMN sector")
    monkeypatch.setattr(migrations, "STEPS", steps)
    upgrade(tmp_path).close()
    with upgrade(tmp_path) as warehouse:
        stored = warehouse.sql("SELECT name, sector, format_version FROM markets, warehouse_format")
        assert stored.fetchall() == [("ok first second", None, 3)]


def test_a_newer_format_is_refused_and_left_as_it_is(tmp_path):
    older_warehouse(tmp_path)
    path = tmp_path / "warehouse.duckdb"
    with duckdb.connect(path) as newer:
        newer.execute("UPDATE warehouse_format SET format_version = 999")
    content = path.read_bytes()
    for action in (upgrade, connect):
        with pytest.raises(WarehouseError, match=r"format 999.*Upgrade Tailmill"):
            action(tmp_path)
    assert path.read_bytes() == content
