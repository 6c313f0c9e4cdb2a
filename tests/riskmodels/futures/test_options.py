import numpy as np
import pytest
import QuantLib

from riskmodels.futures.options import CALL, PUT, Option


def random_terms(count, seed):
    rng = np.random.default_rng(seed)
    strike, years = rng.uniform(60, 140, count), rng.uniform(0.05, 3, count)
    option = Option(rng.choice([CALL, PUT], count), strike, years, rng.uniform(-0.01, 0.1, count))
    return option, rng.uniform(80, 120, count), rng.uniform(0.2, 0.9, count)


@pytest.mark.parametrize("sign", [CALL, PUT])
def test_the_textbook_value(sign):
    assert Option(sign, 19.0, 0.75, 0.1).price(19.0, 0.28) == pytest.approx(1.7011, abs=5e-5)


def test_prices_and_greeks_are_those_of_quantlib():
    option, future, volatility = random_terms(200, 1)
    ours = np.column_stack([option.price(future, volatility), *option.greeks(future, volatility)])
    for row, sign, strike, years, rate, price, sigma in zip(
        ours, *option, future, volatility, strict=True
    ):
        payoff = QuantLib.PlainVanillaPayoff(int(sign), strike)
        peer = QuantLib.BlackCalculator(payoff, price, sigma * years**0.5, np.exp(-rate * years))
        theirs = [peer.value(), peer.deltaForward(), peer.gammaForward(), peer.vega(years)]
        assert row == pytest.approx(theirs, rel=1e-9, abs=1e-12)


def test_a_price_implies_its_own_volatility():
    option, future, volatility = random_terms(200, 2)
    implied = option.implied_volatility(future, option.price(future, volatility))
    assert implied == pytest.approx(volatility, rel=1e-4)


def test_a_premium_without_time_value_or_out_of_reach():
    call = Option(CALL, 50.0, 0.5, 0.0)
    at_intrinsic, above_the_future = call.implied_volatility(70.0, np.array([20.0, 71.0]))
    assert at_intrinsic < 1e-5
    assert np.isnan(above_the_future)


@pytest.mark.parametrize(
    ("future", "years", "call", "put"), [(-37.0, 0.5, 0, 57), (25.0, 0.0, 5, 0)]
)
def test_at_expiry_or_below_zero_an_option_is_worth_its_payoff(future, years, call, put):
    both = Option(np.array([CALL, PUT]), 20.0, years, 0.0)
    assert both.price(future, 0.4).tolist() == [call, put]
    assert np.isfinite(np.hstack(both.greeks(future, 0.4))).all()
