"""Nightly loads of one ticker, through the real engine."""

import numpy as np
import pandas as pd
import pytest

from assets.settings import parse_settings
from tests.support.markets import garch_prices
from tests.support.projects import Desk

TRADED = garch_prices(70, seed=1, first="2024-01-02").round(2)
DAYS = TRADED.index
FUND = {"FUND": {"source": "yahoo", "ticker": "USO", "calendar": "XNYS"}}


@pytest.fixture(autouse=True)
def fund(desk):
    desk.write_settings("2024-01-02", FUND)


def moves(raw):
    return (raw["close"] / (raw["close"].shift() * raw["link"].fillna(1))).to_numpy()[1:]


def growth(closes):
    return (closes / closes.shift()).to_numpy()[1:]


def test_a_night_asks_for_the_overlap_and_takes_finished_days(yahoo, desk, night):
    yahoo.add("USO", TRADED)
    night("2024-03-26")
    yahoo.now = pd.Timestamp("2024-03-28 18:00").to_pydatetime()
    desk.build("2024-03-28", only="raw_prices")
    assert yahoo.asked == [("USO", "1950-01-01"), ("USO", "2024-03-05")]
    stored = desk.query("FROM raw_prices ORDER BY date")["close"]
    assert stored.tolist() == TRADED[:"2024-03-27"].tolist()
    assert desk.rows("SELECT fetched_at FROM yahoo_fetches") == [(yahoo.now,)]


def test_a_holiday_is_quiet_and_an_empty_reply_is_a_failure(yahoo, desk, night):
    status = "SELECT days_late, failure FROM source_status"
    listing = yahoo.add("USO", TRADED[:"2024-03-28"])
    before = night("2024-03-28")
    night("2024-03-29")
    assert desk.rows(status) == [(0, None)]

    listing.closes = TRADED[:0]
    assert night("2024-04-01").equals(before)
    [(late, failure)] = desk.rows(status)
    assert late == 1
    assert "no prices for USO" in failure


def test_nights_across_splits_and_dividends_equal_one_backfill(yahoo, desk, night, tmp_path):
    traded = TRADED.copy()
    traded[DAYS[40] :] = (traded[DAYS[40] :] / 3).round(2)
    traded[DAYS[65] :] *= 8
    splits = {DAYS[40]: (3, 1), DAYS[65]: (1, 8)}
    yahoo.add("USO", traded, splits=splits, dividends={DAYS[38]: 1.1, DAYS[40]: 0.25})
    for day in DAYS[[38, 39, 41, 64, 66]]:
        nightly = night(day)
    assert desk.rows("FROM price_revisions") == []
    assert [start for _, start in yahoo.asked].count("1950-01-01") == 1

    fresh = Desk(tmp_path / "fresh")
    fresh.write_settings("2024-01-02", FUND)
    pd.testing.assert_frame_equal(night(DAYS[66], fresh, "returns"), nightly, check_exact=True)
    actions = "SELECT split_ratio, dividend FROM corporate_actions ORDER BY date"
    assert desk.rows(actions) == fresh.rows(actions) == [(1, 1.1), (3, 0.25), (0.125, 0)]

    wealth = traded[:67].copy()
    wealth[DAYS[38]] += 1.1
    wealth[DAYS[40]] = 3 * (wealth[DAYS[40]] + 0.25)
    wealth[DAYS[65]] /= 8
    returns = fresh.query("FROM returns ORDER BY date")
    expected = (wealth / traded[:67].shift() - 1)[1:]
    np.testing.assert_allclose(returns["simple_return"], expected, atol=1e-12)
    assert set(returns["status"]) == {"ok"}


def test_coarse_rounding_after_a_split_is_no_restatement(yahoo, desk, night):
    traded = (TRADED / 100).round(4)
    traded[DAYS[40] :] /= 7
    yahoo.add("USO", traded, splits={DAYS[40]: (7, 1)})
    before = night(DAYS[38])
    pd.testing.assert_frame_equal(night(DAYS[41])[:39], before, check_exact=True, check_dtype=False)


@pytest.mark.parametrize("lag", ["history not adjusted", "split not listed yet"])
def test_a_half_processed_split_makes_no_false_return(yahoo, night, lag):
    traded = TRADED.where(DAYS[40] > DAYS, TRADED * 4)
    listing = yahoo.add("USO", traded, splits={DAYS[40]: (1, 4)})
    night(DAYS[39])
    if lag == "history not adjusted":
        listing.adjusts = False
    else:
        yahoo.add("USO", 4 * TRADED.drop(DAYS[[3, 35]]))
    np.testing.assert_allclose(moves(night(DAYS[40])), growth(TRADED[:41]))

    yahoo.add("USO", traded, splits={DAYS[40]: (1, 4)})
    settled = night(DAYS[41])
    assert settled["close"].tolist() == traded[:42].tolist()
    np.testing.assert_allclose(moves(settled), growth(TRADED[:42]))


def test_a_correction_of_one_cent_is_a_restatement(yahoo, desk, night):
    listing = yahoo.add("USO", TRADED)
    night(DAYS[40])
    listing.closes[DAYS[38]] += 0.01
    night(DAYS[41])
    [(day, change)] = desk.rows("SELECT price_date, new_close - old_close FROM price_revisions")
    assert (day, change) == (DAYS[38].date(), pytest.approx(0.01))


def test_a_retracted_day_keeps_its_price_and_its_split(yahoo, desk, night):
    traded = TRADED.where(DAYS[38] > DAYS, TRADED * 2)
    listing = yahoo.add("USO", traded, splits={DAYS[38]: (1, 2)})
    night(DAYS[40])
    listing.closes, listing.splits = 2 * TRADED.drop(DAYS[38]), {}
    for day in DAYS[[41, 60, 61]]:  # By the last, the day has left the overlap.
        raw = night(day)
        assert desk.rows("SELECT date FROM retracted_prices") == [(DAYS[38].date(),)]
    assert raw["close"].tolist() == traded[:62].tolist()
    np.testing.assert_allclose(moves(raw), growth(TRADED[:62]))


def test_a_payout_counts_once_and_survives_a_blank_day(yahoo, night):
    flat = pd.Series(50.0, DAYS[:6]).mask(DAYS[:6] == DAYS[4])
    yahoo.add("USO", flat, dividends={DAYS[1]: 3, DAYS[4]: 1}, gains={DAYS[1]: 2, DAYS[2]: 2})
    np.testing.assert_allclose(moves(night(DAYS[5])), [1.06, 1.04, 1, 1.02])


def test_init_keeps_funds_out_of_indices_and_strategies(tailmill, tmp_path):
    code, _, messages = tailmill("init", "--source", "yahoo", "--project", tmp_path)
    assert not code
    assert "Yahoo" in messages
    assert "trendfollowing" not in messages
    file = tmp_path / "tailmill.toml"
    settings = parse_settings(file.read_text(), file)
    tickers = {market.symbol: market.ticker for market in settings.markets}
    held = {*settings.momentum.symbols, *settings.portfolios[0].symbols}
    held |= {member for index in settings.all_indices for member in index.weights}
    assert {"UCO", "^SPGSCI", "^GSPC"} <= set(tickers.values())
    assert len(held) > 20
    assert all(tickers[symbol].endswith("=F") for symbol in held)
