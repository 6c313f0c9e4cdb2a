"""No look-ahead, nightly equals backfill, and a rerun changes nothing: in every declared table."""

import os

import numpy as np
import pandas as pd
import pytest

from tests.support import world
from tests.support.projects import RESULT_TABLES, assert_same_contents
from warehouse.declarations import Kind
from warehouse.tables import TABLES
from warehouse.views import VIEWS

# Some tables keep only their last month end, so no earlier cut would see a row of theirs.
MID_MONTH, MONTH_END = "2020-06-24", "2020-06-30"

CAUGHT_UP = ["2020-06-26", "2020-07-02", "2020-07-06"]
"""Left to the next night, to save time. `make soak` builds these on their own too."""

KNOWN_ON = {
    "forecast_outcomes": "outcome_date",
    "horizon_outcomes": "outcome_date",
    "simple_outcomes": "outcome_date",
    "exchange_rate_outcomes": "outcome_date",
    "recent_breaches": "breach_date",
    "current_weights": "price_date",
    "tail_dependence": "dynamic_date",
}
"""The column that dates a row, where that is not `date`."""

OF_THE_PRESENT = {
    *("markets", "index_members", "books", "source_status", "coverage", "data_health"),
    *("warehouse_format", "rejection_shares", "continuous_prices", "book_members"),
    "news_sources",
}
"""Undated, and rewritten as days pass. They are compared between worlds built up to the cut."""

CANNOT_LEAK = {
    "runs": "a log of when runs were made",
    "builds": "a log of the ranges that runs wrote",
    "provenance": "joins those two logs to coverage and source_status, which are compared",
    "price_revisions": "a log of differences between two loads; no stage reads it",
    "retracted_prices": "the stored days that a later load lacks, so one load leaves it empty",
    "reported_risk": "a log of what latest_risk, which is compared, held when each run published",
    "reported_backtest": "joins that log to outcomes and forecasts, which are compared",
    "left_out_assets": "repeats a setting",
    "retired_units": "only an upgrade fills it, from coverage; tests/release checks its rows",
    "forecast_symbols": "a log of names, which only `status` reads",
    "deliveries": "a log of loads; what stages take from it is in raw_prices and book_positions",
    "served_prices": "the rows of those loads, kept as they came",
    "served_contract_prices": "likewise",
    "served_positions": "likewise",
    "statement_files": "the files that those loads have read",
    "served_news": "a log of loads; what stages take from it is counted in news_days",
    "served_stock_prices": "likewise",
    "served_series": "likewise",
    "status_codes": "a lookup from the text of a status to its code, with no prices or dates",
}


def shaken_after(cut, folder):
    def shake(series):
        later = np.asarray(series.index > cut)
        factors = np.exp(np.random.default_rng(9).normal(0, 0.05, len(series)))
        return series.mul(np.where(later, factors, 1), axis=0)

    return world.lay_out(folder, shake)


def known_by(cut, contents):
    return {
        name: rows[rows[column] <= cut].reset_index(drop=True)
        for name, rows in contents.items()
        if (column := KNOWN_ON.get(name, "date")) in rows
    }


def assert_same_until(cut, one, other):
    assert_same_contents(known_by(cut, one), known_by(cut, other))
    assert not one["risk_forecasts"].equals(other["risk_forecasts"])


@pytest.fixture(scope="module")
def backfilled(built_world):
    return built_world.contents()


@pytest.fixture(scope="module")
def nightlies(tmp_path_factory):
    """The contents after two of the nights, on sources that grow from night to night."""
    folder, contents = tmp_path_factory.mktemp("nightlies"), {}
    days = pd.bdate_range(world.REPLAY_FROM, world.END).strftime("%Y-%m-%d")
    for day in days if "TAILMILL_SOAK" in os.environ else days.difference(CAUGHT_UP):
        nightly = world.lay_out(folder, lambda series, day=day: series[series.index <= day])
        nightly.build(day)
        if day in (MONTH_END, world.END):
            contents[day] = nightly.contents()
    return contents


def test_the_world_fills_every_table_and_view(backfilled):
    """Otherwise the tests below would pass on a new table without having looked at a row."""
    assert {name for name, rows in backfilled.items() if rows.empty} <= CANNOT_LEAK.keys()


def test_a_roll_a_split_and_a_dividend_fall_among_the_replayed_days(backfilled):
    rolls, actions = (
        backfilled[name].query(f"date > '{world.REPLAY_FROM}'")
        for name in ("roll_calendar", "corporate_actions")
    )
    assert rolls["link"].notna().tolist() == [True]
    assert actions[["split_ratio", "dividend"]].to_numpy().tolist() == [[1, 0.25], [2, 0]]


def test_whatever_has_no_date_is_compared_otherwise_or_cannot_leak(backfilled):
    undated = {each.name for each in (*TABLES, *VIEWS) if "date" not in each.column_names}
    assert undated - KNOWN_ON.keys() - CANNOT_LEAK.keys() == OF_THE_PRESENT
    left_out = {each.name for each in (*TABLES, *VIEWS)} - backfilled.keys()
    assert left_out <= CANNOT_LEAK.keys()


def test_every_dated_table_has_rows_before_the_cut(backfilled):
    earlier = known_by(MONTH_END, backfilled)
    assert [t.name for t in RESULT_TABLES if t.kind is Kind.DATED and earlier[t.name].empty] == []


def test_changing_later_prices_leaves_earlier_rows_unchanged(backfilled, tmp_path):
    shaken = shaken_after(MID_MONTH, tmp_path)
    shaken.build(world.END)
    assert_same_until(MID_MONTH, backfilled, shaken.contents())


def test_later_prices_reach_neither_a_run_to_the_cut_nor_its_rows(backfilled, nightlies, tmp_path):
    """The first comparison is of everything, so it sees the undated and the latest-only too."""
    shaken, unaware = shaken_after(MONTH_END, tmp_path), nightlies[MONTH_END]
    shaken.build(MONTH_END)
    assert {name for name, rows in unaware.items() if rows.empty} <= CANNOT_LEAK.keys()
    assert_same_contents(shaken.contents(), unaware)

    shaken.build(world.END)
    assert_same_until(MONTH_END, backfilled, shaken.contents())


def test_nightlies_on_growing_files_equal_one_backfill(backfilled, nightlies):
    assert_same_contents(nightlies[world.END], backfilled)


def test_ranges_and_groups_in_any_order_equal_one_backfill(backfilled, tmp_path):
    pieces = world.lay_out(tmp_path)
    pieces.build("2020-02-12", only="backtests", rebuild_from="2020-02-03")
    pieces.build("2020-04-30", only="portfolio_returns")
    pieces.build("2019-12-31")
    pieces.build(world.END)
    assert_same_contents(pieces.contents(), backfilled)


def test_a_rerun_writes_nothing(backfilled, world_copy):
    built = world_copy.build(world.END)
    assert {name: stage.rows for name, stage in built.items() if stage.rows} == {}
    assert_same_contents(world_copy.contents(), backfilled)


@pytest.mark.parametrize(("first", "last"), [("2020-02-12", "2020-04-08"), ("2020-07-01",) * 2])
def test_recomputing_a_range_changes_nothing(backfilled, world_copy, first, last):
    assert world_copy.build(last, rebuild_from=first)["risk_forecasts"].rows > 0
    assert_same_contents(world_copy.contents(), backfilled)
