import numpy as np
import pandas as pd
import pytest

from riskmodels.books.earnings import earnings
from riskmodels.books.holdings import book_values, hold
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


def test_a_position_sold_on_anothers_holiday_stops_earning_that_day():
    oil = MarketPrices.of(closes([10, np.nan, 11]))
    kept = {"basis": "close", "lots": 1}
    stated = [positions(DAYS[0], kept, kept | {"member": "GOLD"}), positions(DAYS[1], kept)]
    _, earned = held(pd.concat(stated), OIL=oil, GOLD=MarketPrices.of(closes([100, 102, 150])))
    assert earned["pnl_amount"].tolist() == pytest.approx([2000, 1000])


@pytest.mark.parametrize(("price", "is_stray"), [(np.nan, False), (0, True), (251, True)])
def test_a_missing_or_stray_price_of_one_contract_is_not_scored(price, is_stray):
    june = [25.0, 25.1, 25.2, 25.3, 25.4]
    curve = pd.DataFrame({202106: june, 202107: [26, price, 26.2, 26.3, 26.4]}, DAYS)
    oil = MarketPrices.of(closes(june), curve)
    holdings, earned = held(positions(DAYS[0], {"contract": 202107, "lots": 1}), OIL=oil)
    assert holdings["is_stray"].tolist() == [False, is_stray, is_stray, False, False]
    assert earned["is_scored"].tolist() == [False, False, True, True]
    assert earned["pnl_amount"].sum() == pytest.approx(400)


@pytest.mark.parametrize(("strike", "gain"), [(9, -3000), (11, 0)])
def test_an_option_earns_as_its_future_or_nothing_once_it_has_expired(strike, gain):
    put = {"basis": "close", "lots": -1, "option_type": "put", "last_trade": DAYS[0]}
    stated = positions(DAYS[0], put | {"strike": 20 - strike, "volatility": 0.3})
    _, earned = held(stated, OIL=MarketPrices.of(closes([10, 7])))
    assert earned["pnl_amount"].tolist() == pytest.approx([gain])


@pytest.mark.parametrize(
    ("strike", "mark", "is_priced"),
    [(105, 0, False), (97, 3, False), (150, 0, True), (60, 40, True)],
)
def test_a_mark_with_no_time_value_is_believed_only_far_from_the_money(strike, mark, is_priced):
    prices = closes(np.resize([101.0, 100.0], 40))
    day, markets = prices.index[-1], {"OIL": MarketPrices.of(prices)}
    call = {"basis": "close", "lots": -1, "option_type": "call", "strike": strike, "mark": mark}
    stated = positions(day, call | {"last_trade": day + pd.Timedelta(days=90)})
    assert hold(stated, markets, day.date(), day.date())["is_priced"].item() == is_priced


def test_a_price_of_zero_is_suspect_and_an_amount_has_no_known_gain_from_it():
    stated = positions(DAYS[0], {"basis": "amount", "amount": 100})
    holdings, earned = held(stated, OIL=MarketPrices.of(closes([10, 0, 10])))
    assert holdings["is_stray"].tolist() == [False, True, False]
    assert earned["pnl_amount"].tolist() == pytest.approx([-100, np.nan], nan_ok=True)
