import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.conventions import FitError
from riskmodels.distributions import SkewedT
from riskmodels.forecasting import forecast_risk
from riskmodels.forecasting.rolling import roll_forward
from riskmodels.headline.patterns import carry_over, volatility_factors
from riskmodels.headline.tail import shrunk_tail
from riskmodels.volatility.horizons import Horizons
from tests.support.markets import garch_returns

RETURNS = garch_returns(260, seed=2)
RANGES = RETURNS.abs() + np.random.default_rng(1).uniform(0.002, 0.01, len(RETURNS))


def run(returns, window=200, **options):
    rows = forecast_risk(returns, window=window, **options)
    return rows.set_index(["date", "side", "tail_prob"]).sort_index()


def test_the_blend_matches_a_plain_loop():
    returns = RETURNS.to_numpy()
    level = np.mean(returns[:200] ** 2)
    fast = slow = (level + np.mean(returns[:60] ** 2)) / 2
    drift, expected = 0.0, []
    for move in returns:
        fast, slow = 0.9 * fast + 0.1 * move**2, 0.985 * slow + 0.015 * move**2
        drift = 0.97 * drift + move
        expected.append(0.14 * level + 0.48 * fast + 0.32 * slow + 0.06 * 0.0591 * drift**2)
    blend = Horizons.of(returns, np.nan * returns, 200).blend
    np.testing.assert_allclose(blend[1:] ** 2, expected)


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
    "is_wild",
    [
        lambda days: days.day_of_week == 3,
        lambda days: days.month.isin([6, 7, 8]),
        lambda days: days.day.isin(range(9, 14)),
    ],
    ids=["thursdays", "summers", "report days"],
)
def test_a_calendar_pattern_is_learnt_for_the_eve_of_its_days(is_wild):
    days = pd.bdate_range("2000-01-03", periods=3300)
    wild = is_wild(days)
    z = np.random.default_rng(3).normal(size=3300) * np.where(wild, 2, 1)
    factors = volatility_factors(z, days, Horizons(np.ones(3301), np.ones(3301)), 3000)[3000:-1]
    assert 1.25 < factors[wild[3001:]].mean() / factors[~wild[3001:]].mean() < 2


def test_carry_over_moves_from_the_pooled_value_to_the_markets_own():
    noise = np.random.default_rng(4).normal(size=100_001)
    z = noise[1:] - 0.1 * noise[:-1]
    assert carry_over(z, 100)[0] == pytest.approx(0.12, abs=0.03)
    assert carry_over(z, 100_000)[0] == pytest.approx(-0.1, abs=0.01)


def test_the_tail_moves_from_the_pooled_shape_to_the_markets_own():
    draws = 1.2 * SkewedT(12, -0.4).quantile(np.random.default_rng(5).uniform(size=20_000))
    short, long = shrunk_tail(draws[:100]), shrunk_tail(draws)
    own = SkewedT.fit(stats.zscore(draws[:100]))
    assert 1 / short.law.nu - 1 / 7 == pytest.approx((1 / own.nu - 1 / 7) * 100 / 750)
    assert short.law.lam == pytest.approx(own.lam * 100 / 750)
    assert (long.law.nu, long.law.lam) == pytest.approx((12, -0.4), rel=0.15)
    assert long.scale == pytest.approx(1.2, rel=0.03)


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


def test_a_failed_tail_leaves_the_pooled_shape_and_says_so(monkeypatch):
    def fail(sample):
        raise FitError("no maximum")

    monkeypatch.setattr(SkewedT, "fit", fail)
    rows = run(RETURNS, tail_probs=[0.025])
    assert set(rows["status"]) == {"tail failed (no maximum); used the pooled shape"}
    by_day = rows.groupby("date")[["var", "es"]].sum()
    quantile = stats.t.ppf(0.975, 7)
    shortfall = stats.t.expect(args=(7,), lb=quantile, conditional=True)
    np.testing.assert_allclose(by_day["es"] / by_day["var"], shortfall / quantile)


def test_a_flat_window_has_no_forecast_and_says_why():
    rows = run(0 * RETURNS)
    assert rows["var"].isna().all()
    assert set(rows["status"]) == {"flat window"}
