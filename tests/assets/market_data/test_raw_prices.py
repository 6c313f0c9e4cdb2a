"""Sources that fail, fall behind or take days back."""

import os

import pandas as pd
import pytest

from assets.errors import UserError
from tests.support.markets import garch_prices
from tests.support.projects import Desk, assert_same_contents

MONTH = garch_prices(30, seed=1, first="2021-02-22")  # Ends on Good Friday.
LATE = "SELECT symbol FROM quality_findings WHERE rule = 'late_data' ORDER BY symbol"


def load(desk, end=None):
    desk.build(end, only="raw_prices")


def test_retracted_days_survive_with_a_finding(desk):
    desk.set_up("2021-03-01", {"A": MONTH})
    load(desk)
    desk.write_prices("A", MONTH.drop(MONTH.index[[0, 10, 11, 12, 29]]))
    load(desk)
    assert desk.query("FROM raw_prices ORDER BY date")["close"].tolist() == MONTH.tolist()
    assert desk.rows("SELECT count(*) FROM quality_findings WHERE rule = 'retracted'") == [(5,)]

    desk.write_prices("A", MONTH)
    load(desk)
    assert desk.rows("FROM quality_findings") == []


def test_a_restatement_that_keeps_the_files_size_and_time_is_seen(desk):
    desk.set_up("2021-03-01", {"A": MONTH.round().mask(MONTH.index == "2021-03-10", 101.25)})
    load(desk)
    file = desk.folder / "A.csv"
    before = file.stat()
    file.write_bytes(file.read_bytes().replace(b"101.25", b"101.75"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (file.stat().st_size, file.stat().st_mtime_ns) == (before.st_size, before.st_mtime_ns)
    load(desk)
    assert desk.rows("SELECT old_close, new_close FROM price_revisions") == [(101.25, 101.75)]
    assert desk.rows("SELECT close FROM raw_prices WHERE date = '2021-03-10'") == [(101.75,)]


def test_a_failed_source_keeps_its_history_and_the_others_go_on(desk):
    desk.set_up("2021-03-01", {"A": MONTH[:20], "B": MONTH[:20]})
    load(desk)
    desk.write_prices("B", MONTH)
    desk.edit_settings("A.csv", "mistyped.csv")
    load(desk)
    assert desk.rows("SELECT symbol, count(*) FROM raw_prices GROUP BY 1 ORDER BY 1") == [
        ("A", 20),
        ("B", 30),
    ]
    [(symbol, detail)] = desk.rows(
        "SELECT symbol, detail FROM quality_findings WHERE rule = 'source_failed'"
    )
    assert symbol == "A"
    assert "mistyped.csv" in detail


def test_nothing_is_published_when_no_source_has_ever_loaded(desk):
    desk.write_settings("2021-03-01", {"A": {}})
    with pytest.raises(UserError, match=r"A\.csv"):
        load(desk)
    assert not (desk.folder / "warehouse.duckdb").exists()


def test_a_missing_trading_day_is_late_and_a_holiday_is_not(desk):
    nyse = {"calendar": "XNYS"}
    desk.set_up("2021-03-01", {"A": MONTH[:-2], "B": MONTH[:-1]}, A=nyse, B=nyse)
    load(desk, "2021-04-02")
    assert desk.rows(LATE) == [("A",)]
    load(desk, "2021-04-05")
    assert desk.rows(LATE) == [("A",), ("B",)]
    assert desk.rows("SELECT max(through_date)::VARCHAR FROM coverage") == [("2021-04-01",)]


def stored_closes(desk):
    return desk.query("FROM raw_prices ORDER BY date")["close"].tolist()


def test_a_respelled_path_keeps_the_days_that_the_file_has_dropped(desk):
    desk.set_up("2021-03-01", {"A": MONTH})
    load(desk)
    desk.write_prices("A", MONTH[-5:])
    desk.edit_settings('"A.csv"', '"./A.csv"')
    load(desk)
    assert stored_closes(desk) == MONTH.tolist()


def test_a_row_dated_in_the_future_moves_nothing_and_is_named(desk):
    desk.set_up("2021-03-01", {"A": MONTH.rename({MONTH.index[-1]: pd.Timestamp("2121-04-02")})})
    load(desk)
    assert desk.rows("SELECT through_date::VARCHAR FROM coverage") == [("2021-04-01",)]
    assert "2121-04-02" in desk.rows("SELECT caveat FROM markets")[0][0]


def test_removing_the_market_that_led_equals_a_fresh_build(desk, tmp_path):
    prices = {"A": garch_prices(135, 1), "B": garch_prices(170, 2)}
    sections = "[forecasts]\nwindow = 100\nmodels = ['hs']"
    desk.set_up("2019-06-03", prices, sections).build(only="backtests")
    fresh = Desk(tmp_path / "fresh")
    for project in (desk, fresh):
        project.set_up("2019-06-03", {"A": prices["A"]}, sections).build(only="backtests")
    assert_same_contents(desk.contents(), fresh.contents())


def test_deliveries_that_wait_on_disk_give_the_same_rows_and_leave_no_file(desk, monkeypatch):
    prices = {"EARLY": garch_prices(40, 1), "LATE": garch_prices(60, 2)}
    in_memory = desk.set_up("2019-01-02", prices).copy_to(desk.folder.with_name("other"))
    in_memory.build(only="raw_prices")
    monkeypatch.setattr("assets.market_data.raw_prices._BYTES_IN_MEMORY", 1)
    desk.build(only="raw_prices")
    for table in ("raw_prices", "source_status", "coverage"):
        assert desk.rows(f"FROM {table} ORDER BY ALL") == in_memory.rows(
            f"FROM {table} ORDER BY ALL"
        )
    assert {p.name for p in desk.folder.iterdir()} == {p.name for p in in_memory.folder.iterdir()}
