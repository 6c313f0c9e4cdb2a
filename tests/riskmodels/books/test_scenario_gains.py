from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib

from riskmodels.books.daily import ScenarioMethod
from riskmodels.books.episodes import Episode, Replay
from riskmodels.books.holdings import hold
from riskmodels.books.prices import MarketPrices
from riskmodels.books.scenario_gains import scenario_gains
from riskmodels.books.shocks import Move, Shock, conditional_means
from riskmodels.books.targets import Target
from riskmodels.statuses import FIXED_VOLATILITY, is_incomplete
from tests.support import curves
from tests.support.curves import amounts, positions
from tests.support.markets import closes

DAYS = pd.bdate_range("2021-03-01", periods=6)
TODAY = DAYS[-1]
CURVE = {
    202104: [20.0, 18.0, -37.0, 10.0, np.nan, np.nan],
    202105: [25.0, 24.0, 20.0, 12.0, 14.0, 50.0],
    202106: [30.0, np.nan, 26.0, 19.0, 20.0, 60.0],
    202107: [np.nan, np.nan, np.nan, 22.0, 25.0, 70.0],
    202108: [np.nan] * 5 + [80.0],
    202109: [np.nan] * 5 + [90.0],
}
MARKETS = {
    "OIL": MarketPrices.of(closes(CURVE[202105]), pd.DataFrame(CURVE, DAYS)),
    "GOLD": MarketPrices.of(closes([100, 101, 104, 110, 120, 200])),
    "YOUNG": MarketPrices.of(closes([np.nan] * 4 + [5, 6])),
    "FX": MarketPrices.of(closes([2, 2, 2, 2, 2.5, 4])),
}
MAY, JUNE = {"contract": 202105, "lots": 2}, {"contract": 202106, "lots": -1}
GOLD = {"member": "GOLD", "basis": "close", "lots": 1}


def result(stated, scenario, markets=MARKETS, window=1000):
    day = stated["date"].max().date()
    holdings = hold(stated, markets, day, day)
    [row] = scenario_gains(holdings, markets, ScenarioMethod(window), {"it": scenario}).itertuples()
    return row.pnl_amount, row.status


def moves(**sizes):
    """OIL_202105 is a contract."""
    parts = {name: name.split("_") for name in sizes}
    return tuple(
        Move((Target(name, parts[name][0], *map(int, parts[name][1:])),), size)
        for name, size in sizes.items()
    )


def unchanged(**sizes):
    return Shock(moves(**sizes), is_implied=False)


def replay(first, last):
    return Replay(Episode(DAYS[first].date(), DAYS[last].date()), MARKETS)


@pytest.mark.parametrize(
    ("shock", "expected"),
    [
        (unchanged(OIL=-0.25), -25_000 + 15_000),
        (unchanged(OIL_202106=-0.1, OIL=-0.25), -25_000 + 6000),
        (unchanged(OIL_105=0.1, GOLD=-0.5), 10_000 - 100_000),
        (unchanged(YOUNG=0.3), 0),
    ],
)
def test_the_most_specific_move_counts_and_the_others_stand_still(shock, expected):
    assert result(positions(TODAY, MAY, JUNE, GOLD), shock) == (pytest.approx(expected), "ok")


def test_a_month_can_be_moved_in_a_market_of_one_series():
    held = positions(TODAY, GOLD | {"contract": 202112})
    assert result(held, unchanged(GOLD_202112=0.1))[0] == pytest.approx(20_000)
    assert result(held, unchanged(GOLD_202202=0.1))[0] == 0


@pytest.mark.parametrize(
    ("leverages", "gain"), [(None, -150), ({"BOTH": -2}, 300), ({"BOTH": 8}, -1000)]
)
def test_an_index_moves_with_its_members(leverages, gain):
    markets = MARKETS | {"BOTH": MARKETS["FX"]}
    shock = Shock(moves(OIL=-0.2), (), False, {"BOTH": {"OIL": 3, "GOLD": 1}}, leverages)
    assert result(amounts(TODAY, BOTH=1000), shock, markets)[0] == pytest.approx(gain)


def test_an_option_is_revalued_in_full_at_its_shifted_volatility():
    terms = {"option_type": "put", "strike": 45, "volatility": 0.4, "lots": -3}
    held = positions(TODAY, MAY | terms | {"last_trade": TODAY + pd.Timedelta(days=73)})

    def value(future, volatility):
        return -3000 * QuantLib.blackFormula(QuantLib.Option.Put, 45, future, volatility * 0.2**0.5)

    fixed, shifted = unchanged(OIL=-0.3), Shock(moves(OIL=-0.3), moves(OIL=0.25), False)
    assert result(held, fixed) == (pytest.approx(value(35, 0.4) - value(50, 0.4)), FIXED_VOLATILITY)
    assert result(held, shifted) == (pytest.approx(value(35, 0.65) - value(50, 0.4)), "ok")


@pytest.mark.parametrize(
    ("last", "front", "second"),
    [(2, -57 / 20, -5 / 25), (3, -10 / 20, -13 / 25), (4, (-10 + 2) / 20, (-13 + 1) / 25)],
)
def test_an_episode_follows_the_place_through_a_negative_price_and_a_roll(last, front, second):
    expected = 100_000 * front - 60_000 * second
    assert result(positions(TODAY, MAY, JUNE), replay(0, last)) == (pytest.approx(expected), "ok")


def test_a_rise_from_a_negative_price_is_a_gain():
    assert result(positions(TODAY, MAY), replay(2, 3))[0] == pytest.approx(100_000 * 47 / 37)


def test_an_episode_moves_the_exchange_rate_too():
    future, share = (GOLD | {"rate": "FX", "is_futures": kind} for kind in (True, False))
    assert result(positions(TODAY, future), replay(0, 4))[0] == pytest.approx(800_000 * 0.2 * 1.25)
    assert result(positions(TODAY, share), replay(0, 4))[0] == pytest.approx(800_000 * 0.5)


def test_what_an_episode_lacks_is_named_and_never_calm():
    gain, status = result(amounts(TODAY, GOLD=100, YOUNG=50), replay(0, 4))
    assert gain == pytest.approx(20)
    assert is_incomplete(status)
    assert "YOUNG" in status
    assert "GOLD" not in status
    assert np.isnan(result(amounts(TODAY, YOUNG=50), replay(0, 4))[0])
    assert "FX left out" in result(amounts(TODAY, FX=50), replay(0, 3))[1]
    gain, status = result(positions(TODAY, {"contract": 202109, "lots": 1}), replay(0, 3))
    assert gain == pytest.approx(90_000 * -11 / 30)
    assert is_incomplete(status)
    assert "fewer contracts" in status


def test_an_episode_counts_from_its_last_day_and_a_flat_book_gains_nothing():
    stated = pd.concat([amounts(DAYS[0], GOLD=100), amounts(TODAY, GOLD=0)])
    holdings = hold(stated, MARKETS, DAYS[0].date(), TODAY.date())
    rows = scenario_gains(holdings, MARKETS, ScenarioMethod(), {"it": replay(1, 3)})
    assert rows["date"].tolist() == list(DAYS[3:])
    assert rows["pnl_amount"].tolist() == pytest.approx([900 / 101, 900 / 101, 0])


@pytest.fixture(scope="module")
def simulated():
    """B has a beta of 0.5 to A, and C is nearly A. Moves of one size make volatility known."""
    a, c, d = np.random.default_rng(1).choice([-0.01, 0.01], (3, 1100))
    a[-200:] = np.resize(np.repeat([0.01, -0.01], 4), 200)  # A trend would add to it.
    logs = {"A": a, "B": a * np.resize([1, 1, 1, -1], 1100), "C": a + 0.01 * c, "D": d}
    markets = {name: closes(100 * np.exp(own.cumsum()), "2019-01-01") for name, own in logs.items()}
    markets["YOUNG"] = markets["D"][-30:]
    contracts = curves.curve(1100, seed=2)
    markets = {name: MarketPrices.of(series) for name, series in markets.items()}
    return markets | {"OIL": curves.market_of(contracts)}, contracts.iloc[-1].dropna()


def test_a_market_that_is_not_held_implies_the_move_of_one_that_is(simulated):
    markets, curve = simulated
    gain, status = result(amounts(curve.name, B=1), Shock(moves(A=-0.25)), markets)
    assert (gain, status) == (pytest.approx(0.75**0.5 - 1, rel=0.01), "ok")


def test_twins_that_are_moved_apart_imply_nothing_wild(simulated):
    markets, curve = simulated
    shock = Shock(moves(A=-0.25, C=-0.05))
    assert abs(result(amounts(curve.name, D=1), shock, markets)[0]) < 0.02


def test_a_contract_implies_its_curve_as_the_true_covariance_does(simulated):
    markets, curve = simulated
    shock, truth = Shock(moves(**{f"OIL_{curve.index[0]}": -0.2})), curves.covariance()
    for place in (1, 3, 6):
        held = positions(curve.name, {"contract": curve.index[place], "lots": 1})
        implied = result(held, shock, markets)[0] / (1000 * curve.iloc[place])
        assert implied == pytest.approx(0.8 ** (truth[0, place] / truth[0, 0]) - 1, rel=0.04)


@pytest.mark.parametrize(
    ("held", "shock", "window", "named"),
    [
        ("YOUNG", {"A": -0.2}, 1000, "YOUNG needs 60 moves"),
        ("B", {"YOUNG": -0.2}, 1000, "YOUNG has too few"),
        ("B", {"OIL_201903": -0.2}, 1000, "OIL_201903 has too few"),
        ("B", {"A": -0.2}, 2000, "needs 2000 returns"),
    ],
)
def test_a_move_that_cannot_be_implied_is_unknown(simulated, held, shock, window, named):
    markets, curve = simulated
    gain, status = result(amounts(curve.name, **{held: 1}), Shock(moves(**shock)), markets, window)
    assert np.isnan(gain)
    assert is_incomplete(status)
    assert named in status


def test_conditional_means_are_least_squares_unless_a_narrow_slope_is_noise():
    a, b, c, noise = np.random.default_rng(3).normal(size=(4, 1000))
    leads, others = np.column_stack([a, 3 * (a + b)]), np.column_stack([a - b + c, noise])
    shock = np.array([-2.0, 1.0])
    assert conditional_means(leads, others, shock) == pytest.approx(
        shock @ np.linalg.lstsq(leads, others)[0]
    )

    twins, shock = np.column_stack([a, a + 0.01 * b]), np.array([-20.0, -10.0])
    between = twins @ [[0.3], [0.7]] + 0.001 * c[:, None]
    assert conditional_means(twins, between, shock) == pytest.approx(-13, abs=0.1)
    unrelated = np.random.default_rng(4).normal(size=(1000, 50))
    assert np.median(np.abs(conditional_means(twins, unrelated, shock))) < 1
    assert np.median(np.abs(shock @ np.linalg.lstsq(twins, unrelated)[0])) > 10
    assert conditional_means(np.column_stack([a, a]), a[:, None], shock) == pytest.approx(-15)


def test_a_year_of_one_digit_follows_the_decade():
    december = Target("CLZ4", "OIL", 412)
    found = [december.contract_on(date(year, 6, 3)) for year in (2014, 2015, 2016, 2024)]
    assert found == [201412, 201412, 202412, 202412]


@pytest.mark.parametrize(
    ("shock", "nearest"),
    [
        (unchanged(OIL_202206=-0.2), "OIL M2021"),
        (Shock(moves(OIL=0, OIL_202111=-0.2)), "OIL U2021"),
        (Shock((), moves(OIL_202111=0.1)), "OIL U2021"),
    ],
)
def test_a_month_without_prices_is_never_passed_over(shock, nearest):
    _, status = result(positions(TODAY, MAY), shock)
    assert is_incomplete(status)
    assert status.endswith(f"'{nearest}'")


def test_an_option_that_expires_out_of_the_money_has_nothing_left_to_lose():
    call = MAY | {"option_type": "call", "strike": 51, "volatility": 0.3, "last_trade": TODAY}
    assert result(positions(TODAY, call), unchanged(OIL=0.2))[0] == 0
