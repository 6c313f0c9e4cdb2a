"""No look-ahead, nightly equals backfill, and a rerun changes nothing: in every declared table."""

import numpy as np
import pandas as pd
import pytest

from tests.support import world
from tests.support.projects import RESULT_TABLES, assert_same_contents
from warehouse.declarations import Kind


def test_the_world_fills_every_dated_table(built_world):
    """Otherwise the tests below would pass on a new table without having looked at a row."""
    contents = built_world.contents()
    empty = [t.name for t in RESULT_TABLES if t.kind is Kind.DATED and contents[t.name].empty]
    assert empty == []


@pytest.mark.parametrize("cut", ["2020-03-31", "2020-06-24"])
def test_changing_later_prices_leaves_earlier_rows_unchanged(built_world, tmp_path, cut):
    def shake(series):
        later = np.asarray(series.index > cut)
        factors = np.exp(np.random.default_rng(9).normal(0, 0.05, len(series)))
        return series.mul(np.where(later, factors, 1), axis=0)

    shaken = world.lay_out(tmp_path, shake)
    shaken.build(world.END)
    before, after = built_world.contents(), shaken.contents()

    def earlier(contents):
        known_on = {n: rows.get("outcome_date", rows.get("date")) for n, rows in contents.items()}
        return {
            name: contents[name][dates <= cut].reset_index(drop=True)
            for name, dates in known_on.items()
            if dates is not None
        }

    assert_same_contents(earlier(before), earlier(after))
    assert not before["risk_forecasts"].equals(after["risk_forecasts"])


def test_nightlies_on_growing_files_equal_one_backfill(built_world, tmp_path):
    for day in pd.bdate_range(world.REPLAY_FROM, world.END):
        nightly = world.lay_out(tmp_path, lambda series, day=day: series[series.index <= day])
        nightly.build(day)
    assert_same_contents(nightly.contents(), built_world.contents())


def test_ranges_and_groups_in_any_order_equal_one_backfill(built_world, tmp_path):
    pieces = world.lay_out(tmp_path)
    pieces.build("2020-02-12", only="backtests", rebuild_from="2020-02-03")
    pieces.build("2020-04-30", only="portfolio_returns")
    pieces.build("2019-12-31")
    pieces.build(world.END)
    assert_same_contents(pieces.contents(), built_world.contents())


def test_a_rerun_writes_nothing(built_world, world_copy):
    built = world_copy.build(world.END)
    assert {name: stage.rows for name, stage in built.items() if stage.rows} == {}
    assert_same_contents(world_copy.contents(), built_world.contents())


@pytest.mark.parametrize(("first", "last"), [("2020-02-12", "2020-04-08"), ("2020-07-01",) * 2])
def test_recomputing_a_range_changes_nothing(built_world, world_copy, first, last):
    assert world_copy.build(last, rebuild_from=first)["risk_forecasts"].rows > 0
    assert_same_contents(world_copy.contents(), built_world.contents())
