"""Longer forecasts against closed forms and simulations. A long window takes the prior away."""

import numpy as np
import pandas as pd
import pytest
from arch.univariate import GARCH, Normal, ZeroMean
from scipy import signal, stats

from riskmodels.conventions import SIDES, loss_sign
from riskmodels.forecasting import forecast_risk
from riskmodels.frames import long_frame
from riskmodels.horizons import forecast_horizons
from riskmodels.statuses import kinds_of

LONG, TAIL_PROB = 80_000, 0.025
QUANTILE = stats.norm.isf(TAIL_PROB)
NORMAL = np.array([QUANTILE, stats.norm.pdf(QUANTILE) / TAIL_PROB])


def dated(values):
    return pd.Series(values, pd.date_range("1800-01-01", periods=len(values)))


def from_normal(returns, sigma, horizon):
    """Long and short (VaR, ES) on the last day, where the one-day forecast is normal."""
    axes = {"model": ["m"], "side": SIDES, "tail_prob": [TAIL_PROB], "date": returns.index[-1:]}
    one_day = long_frame(axes, var=sigma * NORMAL[0], es=sigma * NORMAL[1]).assign(status="ok")
    return forecast_horizons(returns, one_day, [horizon], window=len(returns))


def figures(rows):
    return rows[["var", "es"]].to_numpy()


@pytest.fixture(scope="module")
def shocks():
    return np.random.default_rng(0).normal(0, 0.01, LONG)


@pytest.mark.parametrize("horizon", [2, 10, 20])
def test_independent_normal_returns_give_the_square_root_rule(shocks, horizon):
    rows = from_normal(dated(shocks), 0.01, horizon)
    exact = np.tile(0.01 * np.sqrt(horizon) * NORMAL, (2, 1))
    assert rows[["square_root_var", "square_root_es"]].to_numpy() == pytest.approx(exact)
    assert figures(rows) == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("ar", [-0.3, 0.2])
def test_returns_that_reverse_or_trend_give_the_variance_of_their_sum(shocks, ar):
    """The square-root rule is 32% too high for the first, and 16% too low for the second."""
    returns, sigma = dated(signal.lfilter([1], [1, -ar], shocks)), 0.01 / np.sqrt(1 - ar**2)
    lags = np.abs(np.subtract.outer(range(10), range(10)))
    exact = sigma * np.sqrt((ar**lags).sum()) * NORMAL
    assert figures(from_normal(returns, sigma, 10))[0] == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("gamma", [0.0, 0.1], ids=["garch", "gjr"])
def test_a_garch_truth_agrees_with_the_paths_that_arch_simulates(gamma):
    truth, rng = [0.02, 0.06 - gamma / 2, gamma, 0.92], np.random.default_rng(1)
    parts = {"volatility": GARCH(1, 1, 1), "distribution": Normal(seed=rng)}
    past = ZeroMean(**parts).simulate(truth, 30_000)
    errors = []
    for share in (0.05, 0.5, 0.98):  # A calm, a usual and a wild day.
        stop = 25_000 + past["volatility"][25_000:].argsort().iloc[int(5000 * share)]
        model = ZeroMean(past["data"][stop - 500 : stop], **parts).fix(truth)
        ahead = model.forecast(horizon=20, method="simulation", simulations=40_000)
        sums = ahead.simulations.values[-1].sum(axis=1)
        worst = [np.sort(loss_sign(side) * sums)[-1000:] for side in SIDES]
        simulated = np.array([[losses[0], losses.mean()] for losses in worst])
        sigma = past["volatility"][stop]
        ours = figures(from_normal(dated(past["data"][:stop].to_numpy()), sigma, 20))
        errors.append([ours / simulated - 1, sigma * np.sqrt(20) * NORMAL / simulated - 1])
    ours, square_root = np.abs(errors).swapaxes(0, 1)
    assert ours.mean() < 0.05
    assert ours.mean() < square_root.mean() * 0.7


@pytest.fixture(scope="module")
def market():
    returns = dated(0.01 * np.random.default_rng(2).standard_t(3, 400))
    returns.iloc[250] = np.nan
    levels = [0.01, 0.05, 0.4]
    return returns, forecast_risk(returns, ["hs", "ewma-normal"], window=200, tail_probs=levels)


def test_a_row_depends_on_its_own_week_of_forecasts_and_its_past_alone(market):
    returns, one_day = market
    whole = forecast_horizons(returns, one_day, [2, 20], window=200)
    some = one_day[one_day["date"].isin(returns.index[240:260]) & (one_day["side"] == "short")]
    shuffled = forecast_horizons(
        returns[:260], some.sample(frac=1, random_state=0), [20], window=200
    )
    alone = shuffled[shuffled["date"] >= returns.index[246]].reset_index(drop=True)
    key = ["model", "side", "tail_prob", "date", "horizon"]
    pd.testing.assert_frame_equal(alone, alone[key].merge(whole)[alone.columns], rtol=1e-12)


def test_the_figures_keep_their_order_their_units_and_their_sides(market):
    returns, one_day = market
    rows = forecast_horizons(returns, one_day, [10], window=200)
    assert ((rows["es"] >= rows["var"]) & (rows["var"] > 0)).sum() == one_day["var"].count()
    by_level = rows.pivot(index=["model", "side", "date"], columns="tail_prob", values="es")
    assert not (by_level.diff(axis=1) > 0).any(axis=None)
    other = one_day["side"].map({"long": "short", "short": "long"})
    mirrored = one_day.assign(side=other, var=3 * one_day["var"], es=3 * one_day["es"])
    found = figures(forecast_horizons(-3 * returns, mirrored, [10], window=200))
    assert found == pytest.approx(3 * figures(rows), nan_ok=True)


def test_a_risk_that_one_weekday_bears_is_counted_once_a_week(shocks):
    """Every seventh day has three times the variance, which the one-day forecast knows."""
    sigma = dated(np.where(np.arange(LONG) % 7 == 0, np.sqrt(3), 1))
    returns, following = sigma * shocks, 0.01 * sigma.shift(-1).iloc[-22:-1]
    axes = {"model": ["m"], "side": ["long"], "tail_prob": [TAIL_PROB], "date": following.index}
    risk = dict(zip(("var", "es"), np.outer(NORMAL, following), strict=True))
    one_day = long_frame(axes, **risk).assign(status="ok")
    rows = forecast_horizons(returns, one_day, [14], window=LONG - 30).iloc[7:]
    exact = 0.01 * np.sqrt(2 * (3 + 6)) * NORMAL[0]
    assert rows["var"].to_numpy() == pytest.approx(exact, rel=0.12)
    assert (rows["square_root_var"] / exact).max() > 1.5


def test_a_flat_window_falls_back_on_the_square_root_rule_and_says_so():
    rows = from_normal(dated(np.full(100, 0.001)), 0.01, 4)
    assert figures(rows)[0] == pytest.approx(0.02 * NORMAL)
    assert {kind.code for kind in kinds_of(rows["status"][0])} == {"fit_failed", "fallback"}


def test_a_price_that_only_bounces_keeps_its_one_day_risk():
    ratio = figures(from_normal(dated(np.tile([0.01, -0.01], 20_000)), 0.01, 2)) / (0.01 * NORMAL)
    assert ratio == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("horizons", [[], [1], [21], [2.5], [5, 5], 10])
def test_other_horizons_are_refused(market, horizons):
    with pytest.raises(ValueError, match="whole days from 2 to 20"):
        forecast_horizons(*market, horizons)
