"""Whole-sample results appear at their sample's end, and reach no forecast."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from assets.engine.selection import with_upstream
from assets.graph import STAGES
from assets.in_sample.fits import read_residuals
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.volatility import Garch
from tests.support.markets import garch_prices
from tests.support.projects import Desk
from warehouse import connect
from warehouse.store import Store
from warehouse.tables import TABLES

PRICES = {"A": garch_prices(330, 1), "B": garch_prices(330, 2)[120:]}
FIRST, LAST, END = "2019-02-01", "2020-02-29", "2020-03-20"  # LAST is a Saturday.
SECTIONS = f"""
[in_sample]
samples = [
    {{ name = "long", first = {FIRST}, last = {LAST} }},
    {{ name = "spring", first = 2019-01-01, last = 2019-05-31 }},
]
tails = ["normal", "skewt"]
tail_probs = [0.05]
equity = "A"
"""
OURS = [stage for stage in STAGES if stage.group == "in_sample"]
NEEDED = [stage for stage in STAGES if stage.name in with_upstream(STAGES, ["in_sample"])]
STORED = [table.name for table in TABLES if table.name.startswith("in_sample_")]


def contents(desk):
    with connect(desk.folder) as warehouse:
        return {n: warehouse.sql(f"FROM {n} ORDER BY ALL").df() for n in [*STORED, "coverage"]}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("samples")).set_up("2020-01-02", PRICES, SECTIONS)
    desk.build(END, stages=NEEDED)
    return desk


def test_the_rows_are_those_of_the_samples_own_returns(built):
    returns = np.log(PRICES["A"]).diff()[FIRST:LAST]
    ours = "WHERE sample = 'long' AND symbol = 'A'"
    moments = built.query(f"FROM in_sample_moments {ours}").iloc[0]
    assert (moments["date"], moments["n"]) == (pd.Timestamp(LAST), len(returns))
    assert moments["median"] == pytest.approx(returns.median())
    assert moments["kurtosis"] == pytest.approx(stats.kurtosis(returns, fisher=False))

    stored = dict(built.rows(f"SELECT parameter, value FROM in_sample_parameters {ours}"))
    expected = Garch().fit(returns.to_numpy()).parameters
    assert stored.keys() == {*expected, "nu", "lambda"}
    assert {name: stored[name] for name in expected} == pytest.approx(expected, rel=1e-6)
    normal = f"SELECT standard_es FROM in_sample_tail_risk {ours} AND model = 'garch-normal'"
    assert built.query(normal)["standard_es"].tolist() == pytest.approx([2.0627] * 2, abs=1e-4)


def test_residuals_are_read_side_by_side(built):
    with connect(built.folder) as warehouse:
        sample = Sample(name="long", first=FIRST, last=LAST)
        days = read_residuals(Store(warehouse), sample, {"B": "garch", "A": "garch"})
    assert list(days["z"]) == ["B", "A"]
    assert days["z"].dropna().index[0] == PRICES["B"].index[2]
    pd.testing.assert_frame_equal(days["mu"] + days["sigma"] * days["z"], days["log_return"])


def test_a_sample_without_returns_keeps_its_rows_with_the_reason(built):
    empty = "WHERE sample = 'spring' AND symbol = 'B'"
    assert built.rows(f"SELECT n, mean FROM in_sample_moments {empty}") == [(0, None)]
    assert built.rows(f"SELECT model, status FROM in_sample_fits {empty}") == [
        ("garch", "window too short: 0 returns, needs 50")
    ]
    assert built.rows(f"SELECT status FROM in_sample_equity_dcc {empty}") == [
        ("sample of 0, needs 50",)
    ]


def test_rows_wait_for_the_last_date_and_nightlies_equal_a_backfill(built, desk):
    desk.set_up("2020-01-02", PRICES, SECTIONS).build("2020-02-28", stages=NEEDED)
    assert desk.rows("SELECT DISTINCT sample FROM in_sample_fits") == [("spring",)]
    assert desk.rows("SELECT DISTINCT note FROM coverage WHERE unit LIKE 'long%'") == [
        (f"the prices have not reached the sample's last date, {LAST}",)
    ]
    desk.build("2020-03-02", stages=NEEDED)
    desk.build(END, stages=NEEDED)
    for ours, theirs in zip(contents(desk).values(), contents(built).values(), strict=True):
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)


def test_no_other_group_builds_on_whole_sample_results():
    """With test_lineage.py, which finds that a stage reads only what is upstream of it."""
    assert {table.name for stage in OURS for table in stage.tables} == set(STORED)
    for stage in STAGES:
        if stage.group != "in_sample":
            assert "in_sample" not in {needed.group for needed in stage.upstream}, stage.name
            assert not {table.name for table in stage.tables} & set(STORED), stage.name


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"samples": [{"name": "a", "first": LAST, "last": FIRST}]}, "ends before it"),
        ({"samples": [{"name": "a", "first": FIRST, "last": LAST}] * 2}, "'a' is listed 2 times"),
        ({"filters": ["garh"]}, "did you mean 'garch'"),
        ({"tails": ["skew"]}, "did you mean 'skewt'"),
        ({"equity": "SP500"}, "unknown equity in in_sample: 'SP500'"),
        ({"symbols": ["GOLF"]}, "unknown symbol in in_sample: 'GOLF'; did you mean 'GOLD'"),
    ],
)
def test_mistakes_in_the_settings_are_named(section, message):
    markets = [{"symbol": "GOLD", "source": "file", "path": "a.csv"}]
    with pytest.raises(ValueError, match=re.escape(message)):
        Settings.model_validate({"start": FIRST, "markets": markets, "in_sample": section})
