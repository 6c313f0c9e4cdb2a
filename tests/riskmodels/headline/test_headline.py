import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from riskmodels.forecasting import forecast_risk
from riskmodels.forecasting.rolling import roll_forward
from riskmodels.headline.blend import Blend
from riskmodels.headline.calendar import calendar_rows
from riskmodels.headline.moves import carry_over, without_one_offs
from riskmodels.headline.patterns import volatility_factors
from riskmodels.headline.tail import ShrunkQuantiles
from tests.support.markets import garch_returns

RETURNS = garch_returns(260, seed=2)
RANGES = RETURNS.abs() + np.random.default_rng(1).uniform(0.002, 0.01, len(RETURNS))


def run(returns, window=200, **options):
    rows = forecast_risk(returns, window=window, **options)
    return rows.set_index(["date", "side", "tail_prob"]).sort_index()


def test_the_blend_matches_a_plain_loop():
    returns = RETURNS.mask(np.arange(260) == 230, 0.3).to_numpy()
    level = np.mean(returns[:200] ** 2)
    fast = medium = slow = variance = (level + np.mean(returns[:60] ** 2)) / 2
    variance, drift, expected = 0.1 * level + 0.9 * variance, 0.0, []
    for move in returns:
        drift = 0.975 * drift + np.clip(move / variance**0.5, -3, 3)
        capped = min(move**2, 16 * max(fast, level))
        fast = 0.6 * fast + 0.4 * move**2
        medium, slow = 0.89 * medium + 0.11 * capped, 0.986 * slow + 0.014 * capped
        variance = 0.1 * level + 0.1 * fast + 0.45 * medium + 0.35 * slow
        expected.append(variance * (1 + 0.07 * (1 - 0.975**2) * drift**2))
    np.testing.assert_allclose(Blend.of(returns, np.nan * returns, 200).with_trend() ** 2, expected)


@pytest.mark.parametrize("units", [1e-7, 3e9])
def test_risk_is_in_the_units_of_the_series(units):
    scaled = run(units * RETURNS)[["var", "es"]]
    np.testing.assert_allclose(scaled / units, run(RETURNS)[["var", "es"]], rtol=1e-9)


@pytest.mark.parametrize("seed", [1, 2])
def test_one_shock_in_a_calm_market_is_forgotten_within_18_months(seed):
    calm = 0.6 * garch_returns(1900, seed)
    shocked, day = calm.mask(np.arange(1900) == 950, 0.17), calm.index[950]
    later = slice(day + pd.DateOffset(months=18), day + pd.DateOffset(months=42))
    options = {"window": 1000, "refit": "monthly", "tail_probs": [0.01, 0.025]}

    def excess(model):
        one, other = (run(each, models=model, **options)["var"][later] for each in (shocked, calm))
        return (one / other - 1).groupby(["side", "tail_prob"], observed=True).mean()

    assert excess("headline").abs().max() < 0.1 < excess("headline-1").min()


def test_huge_moves_are_cut_only_while_they_are_rare():
    moves = np.ones(1000)
    moves[:2] = -500, 500
    assert without_one_offs(moves)[:2] == pytest.approx([-12 * 1.998, 12 * 1.998])
    moves[:20] = 500
    np.testing.assert_array_equal(without_one_offs(moves), moves)


def test_a_series_that_seldom_moves_is_still_covered():
    rng = np.random.default_rng(7)
    gains = rng.normal(size=5000).round(1) * (rng.random(5000) < 0.1)
    gains = pd.Series(gains, pd.bdate_range("2000-01-03", periods=5000))
    var = run(gains, window=1000, refit="yearly", tail_probs=[0.01])["var"].unstack([1, 2])
    breaches = gains.to_numpy()[1000:, None] * [-1, 1] > var[:-1].to_numpy()
    assert 0.005 < breaches.mean() < 0.015


def test_ranges_that_say_no_more_than_the_returns_change_nothing():
    holed = (3 * RETURNS.abs()).where(np.arange(260) % 7 > 0)
    pd.testing.assert_frame_equal(run(RETURNS, ranges=holed), run(RETURNS))


def test_a_wide_range_raises_risk_from_its_own_close():
    wide, (eve, day) = RANGES.copy(), RETURNS.index[229:231]
    wide[day] = 0.1
    before, after = run(RETURNS, ranges=RANGES), run(RETURNS, ranges=wide)
    pd.testing.assert_frame_equal(after[:eve], before[:eve])
    assert (after.loc[day, "var"] > 1.5 * before.loc[day, "var"]).all()


@pytest.mark.parametrize("row", [199, 200, 223, 229, 230])
def test_later_days_change_no_forecast(row):
    day, later = RETURNS.index[row], np.arange(260) > row
    whole = run(RETURNS, ranges=RANGES)[:day]
    altered = run(RETURNS.mask(later, -0.2), ranges=RANGES.mask(later, 0.3))
    pd.testing.assert_frame_equal(altered[:day], whole, rtol=1e-12)
    pd.testing.assert_frame_equal(run(RETURNS[:day], ranges=RANGES), whole, rtol=1e-12)


def test_days_before_the_window_change_no_forecast():
    since = RETURNS.index[240]
    pd.testing.assert_frame_equal(run(RETURNS[20:])[since:], run(RETURNS)[since:], rtol=1e-12)


def test_a_time_zone_does_not_move_the_calendar():
    local = run(RETURNS.tz_localize("Asia/Tokyo"))
    np.testing.assert_array_equal(local["var"], run(RETURNS)["var"])


@pytest.mark.parametrize(
    ("event", "days"),
    [
        ("jobs_report", ["2023-08-04", "2023-09-01"]),
        ("quarter_end", ["2023-09-29"]),
        ("month_end", ["2023-08-31", "2023-09-29"]),
        ("gas_expiry", ["2023-08-29", "2023-09-27"]),
        ("crude_expiry", ["2023-08-22", "2023-09-20"]),
    ],
)
def test_events_are_marked_on_the_eve_of_their_published_dates(event, days):
    closes = pd.bdate_range("2023-08-01", "2023-10-02")
    [marks] = calendar_rows(closes, (event,))[event]
    assert closes[1:][marks[:-1] > 0].strftime("%Y-%m-%d").tolist() == days


def test_an_event_has_a_mean_square_of_one_over_the_calendars_whole_cycle():
    days = pd.date_range("1800-01-01", "2199-12-31")
    events = ("jobs_report", "quarter_end", "month_end", "gas_expiry", "crude_expiry")
    squares = [(rows**2).mean() for rows in calendar_rows(days, events).values()]
    assert squares == pytest.approx([1] * 5, rel=1e-12)


def factors_for(is_wild, times):
    """Whether each day after the window is wild, the factor on its eve, and the window's sizes."""
    days = pd.bdate_range("2000-01-03", periods=1600)
    wild, flat = is_wild(days), np.ones(1600)
    z = np.random.default_rng(3).normal(size=1600) * np.where(wild, times, 1)
    factors = volatility_factors(z[1:1000], days, Blend(0 * flat, 1.0, flat, flat, flat))
    return wild[1001:], factors[1000:-1], pd.Series(abs(z[:1000]), wild[:1000])


@pytest.mark.parametrize(
    "is_wild",
    [
        lambda days: days.day_of_week == 3,
        lambda days: days.month.isin([6, 7, 8]),
        lambda days: days.day.isin(range(9, 14)),
        lambda days: days == days + pd.offsets.BMonthEnd(0),
    ],
    ids=["thursdays", "summers", "report days", "expiries"],
)
def test_a_calendar_pattern_is_learnt_for_the_eve_of_its_days(is_wild):
    wild, factors, sizes = factors_for(is_wild, times=3)
    seen = sizes[True].mean() / sizes[False].mean()
    assert 0.6 * seen < factors[wild].mean() / factors[~wild].mean() < 1.1 * seen


def test_no_calendar_is_made_of_noise():
    _, factors, _ = factors_for(lambda days: days.day < 0, times=1)
    assert np.log(factors).std() < 0.06


def test_carry_over_moves_from_the_pooled_value_to_the_markets_own():
    noise = np.random.default_rng(4).normal(size=100_001)
    z = noise[1:] - 0.1 * noise[:-1]
    assert carry_over(z, 100, 0.14, 1000) == pytest.approx(0.12, abs=0.03)
    assert carry_over(z, 100_000, 0.14, 1000) == pytest.approx(-0.1, abs=0.01)


def test_the_tail_moves_from_the_pooled_t_to_the_markets_own():
    draws, p = np.random.default_rng(5).exponential(size=200_000), np.array([0.01, 0.5, 0.99])
    own, pooled = stats.expon.ppf(p) - 1, stats.t.ppf(p, 6) * (4 / 6) ** 0.5
    assert ShrunkQuantiles.fit(draws).quantile(p) / 1.01 == pytest.approx(own, rel=0.02)
    few = draws[:450]
    own = np.quantile(few - few.mean(), p, method="weibull")
    halfway = 1.01 * (own + few.std() * pooled) / 2
    assert ShrunkQuantiles.fit(few).quantile(p) == pytest.approx(halfway, rel=0.005)


@pytest.mark.parametrize("p", [1e-4, 0.025, 0.3, 0.5])
@pytest.mark.parametrize(("side", "sign"), [("long", -1), ("short", 1)])
def test_the_tail_agrees_with_its_own_cdf_by_quadrature(p, side, sign):
    law = ShrunkQuantiles.fit(np.random.default_rng(6).exponential(size=80).round(1))
    [var], [es] = law.tail_risk([p], side)
    losses = var + np.append(0, np.geomspace(1e-6, 1e3, 20_000))
    beyond = np.abs((sign > 0) - law.cdf(sign * losses))
    assert beyond[0] == pytest.approx(p)
    assert var + integrate.trapezoid(beyond, losses) / p == pytest.approx(es, rel=1e-5)


def test_pits_are_uniform_and_agree_with_var():
    returns = garch_returns(3500, seed=6)
    result = roll_forward(returns, None, {"headline": "monthly"}, 500, [0.05])
    pits = result.pits["pit"].to_numpy()
    var = result.risk.pivot(index="date", columns="side", values="var")[:-1]
    np.testing.assert_array_equal(pits < 0.05, -returns[500:].to_numpy() > var["long"])
    np.testing.assert_array_equal(pits > 0.95, returns[500:].to_numpy() > var["short"])
    assert stats.kstest(pits, "uniform").pvalue > 0.01
    assert stats.binomtest(np.sum(abs(pits - 0.5) > 0.45), len(pits), 0.1).pvalue > 0.01


@pytest.mark.parametrize(
    "returns",
    [
        RETURNS,
        RETURNS.where(np.arange(260) % 40 == 0, 0.0),
        RETURNS.mask(np.arange(260) == 150, -2.0),
        RETURNS.mask(np.arange(260) > 180, 0.0),
        1e-4 + RETURNS / 1e4,
        pd.Series(RETURNS.to_numpy(), pd.date_range("2020-01-01", periods=260)),
    ],
    ids=["plain", "thin", "collapse", "halted", "cash", "weekends"],
)
def test_any_market_has_risk_at_any_level_from_its_first_window(returns):
    rows = run(returns, window=100, tail_probs=[1e-4, 0.025, 0.25, 0.5])
    assert len(rows) == 161 * 2 * 4
    assert ((rows["es"] >= rows["var"]) & (rows["var"] > 0)).all()
    assert rows["status"].str.contains("VaR raised").any()


def test_a_flat_window_has_no_forecast_and_says_why():
    rows = run(0 * RETURNS)
    assert rows["var"].isna().all()
    assert set(rows["status"]) == {"flat window"}
