from datetime import time

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from riskmodels.books.daily import ScenarioMethod, forecast_holdings
from riskmodels.books.holdings import hold
from riskmodels.books.prices import MarketPrices, weekday_numbers
from riskmodels.forecasting import forecast_risk
from riskmodels.futures.options import CALL, PUT, Option
from tests.support.curves import amounts, covariance, curve, market_of, positions

CURVE = curve(1300, 1)
OIL, DAYS = {"OIL": market_of(CURVE)}, CURVE.index
METHOD = ScenarioMethod(1000, (0.025,))


def forecast(stated, markets, days=DAYS[-1:], method=METHOD, models=("headline",)):
    holdings = hold(stated, markets, days[0].date(), days[-1].date())
    return forecast_holdings(holdings[holdings["date"].isin(days)], markets, method, models)


def var_of(*arguments, **options):
    return forecast(*arguments, **options).risk["var"].mean()


def lots_on(day, lots_by_place, **terms):
    listed = CURVE.loc[day].dropna().index
    return [{"contract": listed[place], "lots": n} | terms for place, n in lots_by_place.items()]


def correlated(rho, seed=2):
    returns = np.random.default_rng(seed).multivariate_normal(
        [0, 0], [[1, rho], [rho, 1]], len(DAYS)
    )
    return pd.DataFrame(0.01 * returns, DAYS, ["A", "B"])


def markets_of(returns):
    prices = 100 * np.exp(returns.cumsum())
    return {name: MarketPrices.of(prices[name]) for name in prices}


@pytest.mark.parametrize(
    "lots", [{1: 10}, {6: -10}, {0: 10, 6: -10}, {2: 10, 3: -10}, {1: 10, 2: -20, 3: 10}]
)
def test_var_is_near_the_truth_for_outrights_spreads_and_a_butterfly(lots):
    errors = []
    for day in DAYS[1010::20]:
        exposures = (
            1000
            * CURVE.loc[day].dropna().to_numpy()
            * pd.Series(lots).reindex(range(8), fill_value=0)
        )
        truth = norm.isf(0.025) * np.sqrt(exposures @ covariance() @ exposures)
        errors.append(var_of(positions(day, *lots_on(day, lots)), OIL, [day]) / truth - 1)
    assert abs(np.mean(errors)) < 0.1
    assert np.abs(errors).max() < 0.2


@pytest.mark.parametrize("model", ["hs", "garch-t"])
def test_a_market_model_on_one_market_gives_that_markets_forecast(model):
    returns = correlated(0)[["A"]]
    own = forecast_risk(np.expm1(returns["A"])[-1000:], model, tail_probs=[0.025]).query(
        "side == 'long'"
    )
    found = forecast(amounts(DAYS[0], A=1e6), markets_of(returns), models=[model]).risk
    assert found[["var", "es"]].to_numpy() == pytest.approx(
        1e6 * own[["var", "es"]].to_numpy(), rel=1e-4
    )


def test_contributions_sum_to_es_and_scale_with_the_book():
    lots = {0: 10, 3: -4, 5: 1}
    one, two = (
        forecast(positions(DAYS[-1], *lots_on(DAYS[-1], lots, multiplier=size)), OIL)
        for size in (1, 1e6)
    )
    assert one.contributions["contribution"].sum() == pytest.approx(one.risk["es"].item())
    assert np.sign(one.contributions["contribution"]).tolist() == [1, -1, 1]
    assert two.risk["es"].item() == pytest.approx(1e6 * one.risk["es"].item())


def test_a_spread_keeps_its_risk_on_a_day_when_one_leg_has_no_price():
    legs, gapped = lots_on(DAYS[-1], {3: 10, 4: -10}), CURVE.copy()
    gapped.loc[DAYS[-1], legs[0]["contract"]] = np.nan
    stated = positions(DAYS[-1], *legs)
    assert var_of(stated, {"OIL": market_of(gapped)}) == pytest.approx(var_of(stated, OIL), rel=0.2)


def test_opposite_positions_leave_no_risk():
    both = [*lots_on(DAYS[-1], {2: 7}), *lots_on(DAYS[-1], {2: -7})]
    assert forecast(positions(DAYS[-1], *both), OIL).risk["status"].item() == "no positions"


@pytest.mark.parametrize("sizes", [{"A": 1, "B": 1}, {"A": 1, "B": -1}, {"A": 0.01, "B": 1}])
def test_a_young_market_keeps_its_risk_and_its_hedge_without_shortening_the_book(sizes):
    returns, stated = correlated(0.9), amounts(DAYS[0], **sizes)
    young = returns.assign(B=returns["B"][-300:])
    found = forecast(stated, markets_of(young), DAYS[-60::10]).risk
    assert found["var"].mean() == pytest.approx(
        var_of(stated, markets_of(returns), DAYS[-60::10]), rel=0.12
    )
    assert found["status"].str.match(r"B has 2\d\d of the 1000 moves").all()


def test_a_market_too_young_to_measure_makes_the_figure_incomplete():
    returns = correlated(0.5)
    found = forecast(amounts(DAYS[0], A=1, B=1), markets_of(returns.assign(B=returns["B"][-31:])))
    assert found.risk["status"].item().startswith("incomplete: B has 30 usable moves, and needs 60")


@pytest.mark.parametrize("fault", ["holidays", "doubtful moves"])
def test_a_tight_hedge_loses_no_leg_on_days_without_a_move(fault):
    markets, stated = markets_of(correlated(0.99)), amounts(DAYS[0], A=1, B=-1)
    whole = var_of(stated, markets, DAYS[-60::10])
    for name, first in (("A", 3), ("B", 14)):
        series, days = markets[name].series, DAYS[first::20]
        faulty = (
            series.drop(days)
            if fault == "holidays"
            else series.assign(doubtful=series.index.isin(days))
        )
        markets[name] = MarketPrices(faulty)
    assert var_of(stated, markets, DAYS[-60::10]) == pytest.approx(whole, rel=0.1)


def test_synchronising_recovers_the_risk_of_a_market_that_closes_early():
    """Both follow one walk, and A closes half a day before B.

    In half days, A + B has the weights 1, 2, 1 and a variance of 6. A spillover of one half makes
    them -0.5, 0.5, 2.5, 1.5 and the variance 9, where that of closing together is 8.
    """
    halves = np.random.default_rng(3).normal(0, 0.01, 2 * len(DAYS) + 1)
    returns = pd.DataFrame(
        {"A": halves[:-1:2] + halves[1::2], "B": halves[1::2] + halves[2::2]}, DAYS
    )
    arguments = amounts(DAYS[0], A=1, B=1), markets_of(returns), DAYS[-200::10]
    synchronised = ScenarioMethod(1000, (0.025,), {"A": time(6), "B": time(18)})
    assert var_of(*arguments, synchronised) / var_of(*arguments) == pytest.approx(
        np.sqrt(9 / 6), rel=0.05
    )


def options(lots, kinds, moneyness=1.0):
    day = DAYS[-1]
    future = CURVE.loc[day].dropna().iloc[2]
    terms = {
        "strike": moneyness * future,
        "volatility": 0.2,
        "last_trade": day + pd.Timedelta(days=10),
    }
    rows = [row for kind in kinds for row in lots_on(day, {2: lots}, option_type=kind, **terms)]
    return positions(day, *rows), future


def test_a_bought_option_cannot_lose_more_than_its_price():
    stated, future = options(10, ["call"], 1.06)
    premium = 10_000 * Option(CALL, 1.06 * future, 10 / 365, 0).price(future, 0.2)
    risk = forecast(stated, OIL).risk
    assert 0.8 * premium < risk["es"].item() < premium
    assert risk["status"].item() == "options keep their implied volatility"


def test_a_sold_straddle_has_the_risk_of_its_gamma():
    stated, future = options(-10, ["call", "put"])
    legs = Option(np.array([CALL, PUT]), future, 10 / 365, 0)
    ahead = 3 if DAYS[-1].day_of_week == 4 else 1
    moved = future * np.exp(
        covariance()[2, 2] ** 0.5 * norm.ppf(np.linspace(1e-5, 1 - 1e-5, 20_001))
    )
    later = legs._replace(years=(10 - ahead) / 365).price(moved[:, None], 0.2)
    truth = np.quantile(10_000 * (later - legs.price(future, 0.2)).sum(axis=1), 0.975)
    scale = var_of(positions(DAYS[-1], *lots_on(DAYS[-1], {2: 1})), OIL) / (
        1000 * future * norm.isf(0.025)
    )
    # Gamma loses with the square of a move, so an error in volatility counts twice.
    assert var_of(stated, OIL) == pytest.approx(truth * scale**2 / covariance()[2, 2], rel=0.25)


def test_a_day_depends_on_no_later_price_and_on_no_other_day():
    day = DAYS[1100]
    stated = positions(day - pd.Timedelta(days=7), *lots_on(day, {1: 3, 4: -2}))
    alone = forecast(stated, {"OIL": market_of(CURVE[:day].dropna(axis=1, how="all"))}, [day]).risk
    among = forecast(stated, OIL, DAYS[1097:1104]).risk.query("date == @day")
    assert alone[["var", "es"]].to_numpy() == pytest.approx(
        among[["var", "es"]].to_numpy(), rel=1e-12
    )


def test_on_the_last_day_of_the_nearest_contract_the_next_takes_its_place():
    """Heating oil, like the made-up curve, trades to the end of the month before delivery."""
    for day, places in (("2023-08-30", [2, 3]), ("2023-08-31", [1, 2])):
        [weekday] = weekday_numbers(pd.DatetimeIndex([day]))
        assert OIL["OIL"].places(np.array([202310, 202311]), weekday, "HO").tolist() == places
