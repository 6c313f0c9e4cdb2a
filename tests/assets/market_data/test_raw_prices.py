"""Sources that fail, fall behind or take days back."""

import pytest

from assets.errors import UserError
from tests.support.markets import garch_prices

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


def test_another_file_replaces_the_history_and_the_old_prices_are_kept_aside(desk):
    desk.set_up("2021-03-01", {"A": MONTH})
    load(desk)
    desk.write_prices("B", 2 * MONTH[10:])
    desk.edit_settings("A.csv", "B.csv")
    load(desk)
    assert desk.query("FROM raw_prices ORDER BY date")["close"].tolist() == list(2 * MONTH[10:])
    old = desk.query("FROM price_revisions ORDER BY price_date")["old_close"]
    assert old.tolist() == MONTH.tolist()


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
