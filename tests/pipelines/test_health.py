"""What needs attention, and what is routine."""

from datetime import date

import duckdb
import pandas as pd
import pytest

from assets.project import Project
from pipelines import health
from tests.support.markets import garch_prices
from tests.support.projects import Desk
from warehouse.overlay import overlay_declarations
from warehouse.tables import TABLES

SECTIONS = """
[forecasts]
window = 100
tail_probs = [0.01, 0.025, 0.05]
models = ["hs"]
[[books]]
name = "DESK"
weights = { CORN = 0.5, WHEAT = 0.3, STOCKS = 0.2 }
models = ["fhs"]
window = 110
[[books]]
name = "GRAINS"
weights = { TM_GRAINS = 1 }
models = ["fhs"]
window = 110
"""
CRASH, HOLIDAY, QUIET, ROLL = "2019-07-01", "2019-07-04", "2019-07-11", "2019-07-15"
UNPRICED, GAP, END = "2019-07-24", "2019-08-09", "2019-08-20"


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    prices = {s: garch_prices(170, seed) for seed, s in enumerate(["CORN", "WHEAT", "STOCKS"], 1)}
    prices["CORN"][CRASH:] *= 0.7
    prices["STOCKS"] = prices["STOCKS"].drop(pd.Timestamp(HOLIDAY))
    lost = [pd.Timestamp(UNPRICED), *pd.bdate_range("2019-08-05", "2019-08-08")]
    prices["WHEAT"] = prices["WHEAT"].drop(lost)
    grain = {"sector": "grains", "unadjusted": True}
    desk = Desk(tmp_path_factory.mktemp("health")).set_up(
        "2019-06-17",
        prices,
        SECTIONS,
        CORN=grain | {"contract_root": "ZC"},
        WHEAT=grain | {"contract_root": "ZW"},
        STOCKS={"calendar": "XNYS"},
    )
    for stage in ("risk_forecasts", "book_forecasts"):
        desk.build(END, only=stage)
    return desk


@pytest.fixture
def as_of(desk):
    """A copy in memory, as a nightly of that day would have left it, and then changed."""

    def read(day, *changes):
        with duckdb.connect() as warehouse:
            warehouse.execute(f"ATTACH '{desk.folder / 'warehouse.duckdb'}' AS stored (READ_ONLY)")
            for table in TABLES:
                dated = f"WHERE date <= '{day}'" * ("date" in table.column_names)
                warehouse.execute(f"CREATE TABLE {table.name} AS FROM stored.{table.name} {dated}")
            overlay_declarations(warehouse)
            warehouse.execute(f"UPDATE coverage SET through_date = '{day}'")
            warehouse.execute(f"UPDATE builds SET first_date = '{day}', last_date = '{day}'")
            warehouse.execute(f"UPDATE source_status SET due_date = '{day}'")
            for change in changes:
                warehouse.execute(change)
            problems = health.needing_attention(Project(desk.folder), warehouse)
            return "\n".join(problems), "\n".join(health.notes(warehouse))

    return read


def test_a_roll_is_a_note_in_a_market_an_index_and_a_book(as_of):
    attention, notes = as_of(ROLL)
    assert attention == ""
    assert "forecast of CORN, DESK, GRAINS, TM_COMMODITY, TM_GRAINS, WHEAT rests on" in notes


def test_a_roll_excuses_no_other_trouble(as_of):
    attention, _ = as_of(
        ROLL, f"UPDATE returns SET status = 'gap' WHERE symbol = 'WHEAT' AND date = '{ROLL}'"
    )
    doubtful = [line.split(":")[0] for line in attention.splitlines() if "doubtful" in line]
    assert doubtful == ["DESK", "GRAINS", "TM_COMMODITY", "TM_GRAINS", "WHEAT"]

    attention, _ = as_of(
        ROLL,
        "INSERT INTO status_codes SELECT status, 'fit_failed', 'warning' FROM status_codes "
        "WHERE code = 'repeated_forecast'",
    )
    assert "CORN: the latest forecast of hs is doubtful" in attention


def test_a_gap_needs_attention_in_the_market_and_its_book(as_of):
    attention, _ = as_of(GAP)
    for words in ("(missing_days)", "WHEAT: the latest forecast", "DESK: the latest forecast"):
        assert words in attention


@pytest.mark.parametrize(
    ("day", "change", "cause"),
    [
        (UNPRICED, "", "there is no price that day for WHEAT"),
        (QUIET, "SET days_late = 1 WHERE symbol = 'STOCKS'", "the prices of STOCKS are behind"),
        (QUIET, "SET failure = 'gone' WHERE symbol = 'DESK'", "its positions did not load"),
    ],
)
def test_a_stale_book_is_named_with_its_cause(as_of, day, change, cause):
    attention, _ = as_of(day, *[f"UPDATE source_status {change}"] * bool(change))
    assert f"Stale book: DESK has a forecast of {day}, but {cause}" in attention


def test_a_holiday_in_a_markets_calendar_leaves_no_book_stale(as_of):
    assert "Stale book" not in as_of(HOLIDAY)[0]
    assert "give the market a calendar" in as_of(HOLIDAY, "UPDATE markets SET calendar = NULL")[0]


def test_a_breach_and_a_finding_alert_once_even_when_nights_were_missed(as_of):
    events = ["VaR breach: DESK lost 1", f"on {CRASH}, against its 99% VaR", "(extreme_move)"]
    next_day = "2019-07-02"
    caught_up = as_of(next_day, "UPDATE builds SET first_date = '2019-06-28'")
    for (attention, notes), is_new in ((as_of(CRASH), 1), (as_of(next_day), 0), (caught_up, 1)):
        assert [words in attention for words in events] == [is_new] * 3
        assert [words in notes for words in events] == [not is_new] * 3


RAN_ON_FRIDAY = [
    "UPDATE runs SET published_at = '2019-07-12 06:00'",
    "UPDATE builds SET built_at = '2019-07-12 06:00'",
]


@pytest.mark.parametrize(
    ("today", "changes", "has_stopped"),
    [
        (date(2019, 7, 15), RAN_ON_FRIDAY, False),
        (date(2019, 7, 16), RAN_ON_FRIDAY, True),
        # A past range was recomputed after the nightlies had stopped.
        (date(2019, 9, 2), [*RAN_ON_FRIDAY, "UPDATE runs SET published_at = '2019-08-01'"], True),
        # Built to a past date on purpose.
        (date(2999, 1, 4), [], False),
    ],
)
def test_nightlies_that_stop_for_two_weekdays(as_of, monkeypatch, today, changes, has_stopped):
    monkeypatch.setattr("pipelines.health.runs._today", lambda: today)
    assert ("nightlies have stopped" in as_of(QUIET, *changes)[0]) == has_stopped


def test_the_sample_is_neither_stale_nor_stopped(as_of):
    sample = "UPDATE markets SET source = 'sample' WHERE source = 'file'"
    late = "UPDATE source_status SET days_late = 100 WHERE symbol NOT IN (SELECT symbol FROM books)"
    assert as_of(QUIET, *RAN_ON_FRIDAY, sample, late)[0] == ""
