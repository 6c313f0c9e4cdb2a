import numpy as np
import pandas as pd
import pytest

from riskmodels.books.holdings import book_values, earnings, hold
from riskmodels.books.prices import MarketPrices
from riskmodels.futures.options import CALL, Option
from tests.support.curves import positions
from tests.support.markets import closes

DAYS = pd.bdate_range("2021-03-01", periods=5)
MAY, JUNE = [20.0, 18.27, -37.63, 10.01, np.nan], [25.0, 25.03, 20.43, 11.57, 13.78]
OIL = MarketPrices.of(closes(JUNE), pd.DataFrame({202105: MAY, 202106: JUNE}, DAYS))
CALL_TERMS = {"option_type": "call", "strike": 25, "last_trade": pd.Timestamp("2021-05-13")}


def held(stated, **markets):
    markets = {"OIL": OIL} | markets
    last = max(prices.series.index[-1] for prices in markets.values())
    holdings = hold(stated, markets, DAYS[0].date(), last.date())
    return holdings, earnings(holdings, markets)


def test_lots_earn_their_price_change_through_a_negative_price_and_a_roll():
    may, june = {"contract": 202105, "lots": 3}, {"contract": 202106, "lots": 3}
    holdings, earned = held(pd.concat([positions(DAYS[0], may), positions(DAYS[3], june)]))
    assert earned["pnl_amount"].tolist() == pytest.approx([-5190, -167_700, 142_920, 6630])
    assert holdings["market_value"].tolist() == pytest.approx(
        [60_000, 54_810, -112_890, 34_710, 41_340]
    )
    assert earned["is_scored"].all()


def test_a_splice_earns_nothing_from_its_roll():
    series = pd.DataFrame({"close": closes([50, 51, 60, 63]), "doubtful": False})
    spliced = MarketPrices(series.assign(adjusted_close=[50, 51, 51, 53.55]))
    _, earned = held(positions(DAYS[0], {"basis": "close", "lots": -1}), OIL=spliced)
    assert earned["pnl_amount"].tolist() == pytest.approx([-1000, 0, -3000])


@pytest.mark.parametrize(("rate", "quotes"), [("FX", [2, 2.5]), ("1/FX", [0.5, 0.4])])
def test_a_future_carries_the_rate_on_its_gain_and_a_share_on_its_value(rate, quotes):
    markets = {"OIL": MarketPrices.of(closes([10, 11])), "FX": MarketPrices.of(closes(quotes))}
    lots = {"basis": "close", "lots": 1, "rate": rate}
    gains = [
        held(positions(DAYS[0], lots | {"is_futures": kind}), **markets)[1]["pnl_amount"].item()
        for kind in (True, False)
    ]
    assert gains == pytest.approx([1000 * 2.5, 11_000 * 2.5 - 10_000 * 2])


def test_a_mark_moves_with_an_adjusted_series_until_the_next_statement():
    lots = {"basis": "mark", "lots": 2, "contract": 202112}
    stated = [
        positions(DAYS[n], lots | {"mark": mark, "mark_date": DAYS[n]})
        for n, mark in [(0, 70), (2, 80)]
    ]
    holdings, earned = held(pd.concat(stated), OIL=MarketPrices.of(closes([10, 11, 12, 15])))
    assert holdings["price"].tolist() == pytest.approx([70, 77, 80, 100])
    assert earned["pnl_amount"].tolist() == pytest.approx([14_000, 6000, 40_000])


def test_a_closed_market_catches_up_so_that_the_gains_add_up():
    gold = MarketPrices.of(closes([100, np.nan, 104, 103, 105]))
    lots = [{"contract": 202106, "lots": 1}, {"member": "GOLD", "basis": "close", "lots": 1}]
    holdings, earned = held(positions(DAYS[0], *lots), GOLD=gold)
    assert earned["pnl_amount"].sum() == pytest.approx(1000 * (13.78 - 25 + 5))
    assert holdings.query("days_old > 0")[["date", "member"]].values.tolist() == [[DAYS[1], "GOLD"]]


def test_an_option_is_worth_its_mark_and_then_keeps_its_volatility():
    call = CALL_TERMS | {"contract": 202106, "lots": 10}
    stated = [
        positions(DAYS[n], call | {"mark": mark, "mark_date": DAYS[n]})
        for n, mark in [(0, 2), (1, 2.4)]
    ]
    holdings, earned = held(pd.concat(stated))
    assert holdings["price"][:2].tolist() == pytest.approx([2, 2.4])
    later = Option(CALL, 25, 71 / 365, 0).price(20.43, holdings["volatility"][1])
    assert earned["pnl_amount"][:2].tolist() == pytest.approx([4000, 10_000 * (later - 2.4)])
    assert 5 < holdings["delta"][0] < 6


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"contract": 202107}, "has no recent price. Add its prices to those of OIL"),
        ({"last_trade": pd.Timestamp("2021-02-26")}, "expired on 2021-02-26"),
        ({"rate": "EUR"}, "has no recent exchange rate"),
        (CALL_TERMS | {"mark": 30}, "has a mark of 30 that no volatility gives"),
        (CALL_TERMS | {"mark": 1, "strike": 10}, "has a mark of 1 that no volatility gives"),
        (CALL_TERMS | {"mark": 1, "mark_date": DAYS[2]}, "has no mark before 2021-03-03"),
    ],
)
def test_a_row_that_cannot_be_priced_says_why_and_leaves_the_rest(row, words):
    june = {"contract": 202106, "lots": 1}
    holdings, earned = held(positions(DAYS[0], june, june | row))
    assert holdings["is_priced"][:2].tolist() == [True, False]
    assert holdings["status"][1].startswith(f"incomplete: P1 {words}")
    assert book_values(holdings).iloc[0] == 25_000
    assert earned["pnl_amount"][0] == pytest.approx(30)


def test_two_months_of_one_series_are_not_netted_in_silence():
    months = [
        {"basis": "close", "contract": month, "lots": lots}
        for month, lots in [(202105, 1), (202106, -1)]
    ]
    holdings, _ = held(positions(DAYS[0], *months), OIL=MarketPrices.of(closes(JUNE)))
    assert holdings["status"].str.contains("incomplete: .* spread is not measured").all()
