"""Bad data, one market for each fault, through Great Expectations and into the warehouse."""

import numpy as np
import pandas as pd
import pytest

from tests.support.markets import closes, garch_prices
from tests.support.projects import Desk

WEEK = closes([100, 101, 102, 103, 104, 105, 106])
CALM = garch_prices(120, seed=1, first="2020-10-01")

MARKETS = {
    "SPIKE": closes([450, 452, 45100, 453]),
    "CENTS": closes([450, 452, 4.51, 4.53, 4.6]),
    "TWO_SPIKES": closes([450, 45100, 45200, 453, 454, 455]),
    "CRASH": closes([450, 452, 316.4, 320]),
    "WIPEOUT": closes([100, 10, 10.5]),
    "FAT_FINGER": closes([100, 101, 150, 102, 103]),
    "BLANKS": closes([100, np.nan, 102, np.inf, 104, 105]),
    "GAP": closes(range(100, 112)).drop(pd.bdate_range("2021-03-03", periods=5)),
    "LONG_WEEKEND": WEEK.drop(pd.bdate_range("2021-03-03", periods=3)),
    "ONE_MISSING": WEEK.drop("2021-03-03"),
    "TWICE": pd.concat([closes([100, 100, 102]), closes([100]), closes([103], "2021-03-03")]),
    "SUNDAY": pd.concat([WEEK, pd.Series([104.5], [pd.Timestamp("2021-03-07")])]).sort_index(),
    "NEGATIVE": closes([19.87, 18.27, -37.63, 10.01, 13.78]),
    "ZERO": closes([2, 0, 3]),
    "FLAT": closes([50] * 800, "2018-01-01"),
    "STUCK": closes([49, 50, *[51] * 40, 55, 56]),
    "EASTER": closes([100, 101, 101, 102], "2021-03-31"),
    "STORM": closes([100, 101, 102], "2012-10-26"),
    "RANGE": pd.DataFrame({"Close": WEEK[:3], "High": [99, 0, 103], "Low": [98, 0, 101]}),
    "JOLT": CALM * np.where(CALM.index >= "2021-03-01", 0.8, 1),
}

OVERRIDES = """
[[overrides]]
symbol = "WIPEOUT"
date = 2021-03-02
action = "accept"
reason = "The fund really lost 90%; see 'notice 12'"
[[overrides]]
symbol = "FAT_FINGER"
date = 2021-03-03
action = "reject"
reason = "Typed in by hand"
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    nyse = {symbol: {"calendar": "XNYS"} for symbol in ("ONE_MISSING", "EASTER", "STORM")}
    desk = Desk(tmp_path_factory.mktemp("faults")).set_up("2021-03-01", MARKETS, OVERRIDES, **nyse)
    desk.build(only="returns")
    return desk


def column(project, table, name, symbol):
    sql = f"SELECT {name} FROM {table} WHERE symbol = ? ORDER BY date"
    return [value for (value,) in project.rows(sql, symbol)]


def findings(project, symbol):
    sql = "SELECT strftime(date, '%m-%d'), rule FROM price_findings WHERE symbol = ? ORDER BY ALL"
    return project.rows(sql, symbol)


@pytest.mark.parametrize(
    ("symbol", "kept", "statuses"),
    [
        ("SPIKE", [450, 452, 453], ["ok", "gap"]),
        ("CENTS", [450, 452, 4.53, 4.6], ["ok", "unit_change", "ok"]),
        ("TWO_SPIKES", [450, 45200, 454, 455], ["unit_change", "unit_change", "ok"]),
        ("CRASH", [450, 452, 316.4, 320], ["ok"] * 3),
        ("WIPEOUT", [100, 10, 10.5], ["ok"] * 2),
        ("FAT_FINGER", [100, 101, 102, 103], ["ok", "gap", "ok"]),
        ("BLANKS", [100, 102, 104, 105], ["ok", "gap", "ok"]),
        ("GAP", [100, 101, 107, 108, 109, 110, 111], ["ok", "gap", "ok", "ok", "ok", "ok"]),
        ("LONG_WEEKEND", [100, 101, 105, 106], ["ok"] * 3),
        ("ONE_MISSING", [100, 101, 103, 104, 105, 106], ["ok", "gap", "ok", "ok", "ok"]),
        ("TWICE", [100, 100, 103], ["ok"] * 2),
        ("SUNDAY", list(WEEK), ["ok"] * 6),
        ("EASTER", [100, 101, 102], ["ok"] * 2),
        ("STORM", [100, 101, 102], ["ok"] * 2),
        ("ZERO", [2, 0, 3], ["non_positive_price"] * 2),
        ("STUCK", list(MARKETS["STUCK"]), ["ok"] * 6 + ["stale"] * 35 + ["gap", "ok"]),
    ],
)
def test_which_prices_are_kept_and_which_moves_are_fitted(project, symbol, kept, statuses):
    assert column(project, "prices", "close", symbol) == kept
    assert column(project, "returns", "status", symbol) == statuses


@pytest.mark.parametrize(
    ("symbol", "expected"),
    [
        ("SPIKE", [("03-03", "unit_spike"), ("03-04", "missing_days")]),
        ("CRASH", [("03-03", "extreme_move")]),
        ("JOLT", [("03-01", "extreme_move")]),
        ("BLANKS", [("03-02", "blank"), ("03-04", "not_finite"), ("03-05", "missing_days")]),
        ("TWICE", [("03-01", "duplicate"), ("03-03", "conflicting_duplicate")]),
        ("SUNDAY", [("03-07", "weekend_row")]),
        ("EASTER", [("04-02", "holiday")]),
        ("STORM", [("10-29", "traded_on_holiday"), ("10-30", "traded_on_holiday")]),
        ("RANGE", [("03-01", "close_outside_range")]),
        ("LONG_WEEKEND", []),
    ],
)
def test_findings_name_the_date_and_the_rule(project, symbol, expected):
    assert findings(project, symbol) == expected


def test_every_raw_row_is_either_used_or_kept_with_a_reason(project):
    [(raw, used, rejected)] = project.rows(
        """
        SELECT (SELECT count(*) FROM raw_prices), (SELECT count(*) FROM prices),
               (SELECT count(*) FROM rejected_prices WHERE detail <> '')
        """
    )
    assert raw == sum(map(len, MARKETS.values())) == used + rejected
    assert column(project, "rejected_prices", "close", "SPIKE") == [45100]
    verdicts = column(project, "price_verdicts", "verdict", "SPIKE")
    assert verdicts == ["accepted", "accepted", "rejected", "flagged"]


def test_a_change_of_unit_leaves_no_jump_for_portfolios_to_trade_on(project):
    assert column(project, "prices", "adjusted_close", "CENTS") == pytest.approx(
        [450, 452, 453, 460]
    )


def test_a_negative_price_is_kept_and_its_rebound_is_a_gain(project):
    simple = column(project, "returns", "simple_return", "NEGATIVE")
    assert simple[1:3] == pytest.approx([-55.90 / 18.27, 47.64 / 37.63])
    assert column(project, "returns", "log_return", "NEGATIVE")[1:3] == [None, None]


def test_a_flat_market_leaves_almost_nothing_to_fit(project):
    assert column(project, "returns", "status", "FLAT").count("ok") == 4


def test_the_reason_for_an_override_is_stored(project):
    assert column(project, "rejected_prices", "detail", "FAT_FINGER") == ["Typed in by hand"]
    assert column(project, "quality_findings", "detail", "WIPEOUT")[0].endswith("'notice 12'")
    assert column(project, "returns", "simple_return", "WIPEOUT")[0] == pytest.approx(-0.9)
