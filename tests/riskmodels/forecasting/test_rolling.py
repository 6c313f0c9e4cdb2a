import numpy as np
import pandas as pd
import pytest

from assets.settings.forecasts import DEFAULT_MODELS
from riskmodels.conventions import SIDES, FitError
from riskmodels.distributions import Empirical, StudentT
from riskmodels.forecasting import forecast_risk
from riskmodels.forecasting.rolling import roll_forward
from riskmodels.volatility import FilterFit, Garch
from tests.support.markets import garch_returns

RETURNS = garch_returns(600, seed=3)


def run(returns, models=DEFAULT_MODELS, **options):
    rows = forecast_risk(returns, models, window=500, **options)
    return rows.set_index(["date", "model", "side", "tail_prob"]).sort_index()


@pytest.fixture(scope="module")
def plain():
    return run(RETURNS)


@pytest.mark.parametrize("scale", [10, 0.01])
def test_risk_scales_with_the_returns(plain, scale):
    scaled = run(scale * RETURNS)[["var", "es"]] / scale
    np.testing.assert_allclose(scaled, plain[["var", "es"]], rtol=1e-6)


def test_a_crash_changes_nothing_before_its_day_and_raises_that_days_forecast(plain):
    crashed = RETURNS.copy()
    crashed.iloc[549] = -0.15
    eve, day = RETURNS.index[548:550]
    after = run(crashed)
    pd.testing.assert_frame_equal(after[:eve], plain[:eve])
    long_es = [rows.loc[day].xs("long", level="side")["es"] for rows in (after, plain)]
    assert (long_es[0] > long_es[1]).all()


def test_the_short_side_is_the_long_side_of_the_mirrored_market(plain):
    mirrored = run(-RETURNS).xs("long", level="side")[["var", "es"]]
    np.testing.assert_allclose(mirrored, plain.xs("short", level="side")[["var", "es"]], rtol=1e-6)


def test_ewma_normal_is_riskmetrics(plain):
    sigma = np.sqrt((RETURNS**2).ewm(alpha=0.06, adjust=False).mean())[499:]
    var = plain.xs(("ewma-normal", "long", 0.01), level=[1, 2, 3])["var"]
    np.testing.assert_allclose(var, 2.326348 * sigma, rtol=1e-6)


def test_hs_is_the_empirical_law_of_each_days_own_window():
    tied = RETURNS.round(3)
    found = roll_forward(tied, None, {"hs": "weekly"}, 500, [0.01, 0.3])
    risk, pits = found.risk.set_index(["date", "side"]).sort_index(), found.pits["pit"].tolist()
    for day in range(499, 599, 7):
        law = Empirical(tied.iloc[day - 499 : day + 1])
        assert pits[day - 499] == law.cdf(tied.iloc[day + 1])
        for side in SIDES:
            rows = risk.loc[tied.index[day], side].sort_values("tail_prob")[["var", "es"]]
            np.testing.assert_array_equal(rows.T, law.tail_risk([0.01, 0.3], side))


def test_daily_refits_give_the_same_bits_wherever_the_range_is_split():
    schedules = dict.fromkeys(["hs", "garch-fhs", "headline"], "daily")
    since = RETURNS.index[550]
    whole, late = (
        roll_forward(RETURNS, None, schedules, 500, [0.025], first).risk.set_index("date")
        for first in (None, since.date())
    )
    assert whole[whole.index >= since].equals(late[late.index >= since])


def test_a_day_without_a_usable_return_carries_the_last_forecast_and_says_so():
    holed = RETURNS.copy()
    holed.iloc[551] = np.nan
    rows = run(holed, "garch-t")
    before, day = (rows.loc[date] for date in RETURNS.index[550:552])
    assert day["var"].equals(before["var"])
    assert set(day["status"]) == {"the day's return is not usable"}


def test_a_failed_and_an_absurd_fit_fall_back_to_ewma_for_their_weeks_only(plain, monkeypatch):
    failing, absurd = RETURNS["2021-01-04"], RETURNS["2021-02-01"]
    real_fit = Garch.fit

    def fit(self, returns, ranges):
        if returns[-1] == failing:
            raise FitError("no convergence")
        fitted = real_fit(self, returns)
        inflated = FilterFit({**fitted.parameters, "omega": 9.0}, 0.0)
        return inflated if returns[-1] == absurd else fitted

    monkeypatch.setattr(Garch, "fit", fit)
    rows = run(RETURNS, "garch-normal").droplevel("model")
    flagged = rows[rows["status"] != "ok"]
    assert flagged["status"].value_counts().to_dict() == {
        "garch failed (no convergence); used ewma": 30,
        "garch failed (implausible variance); used ewma": 30,
    }
    assert flagged["var"].equals(plain.xs("ewma-normal", level="model")["var"][flagged.index])


def test_a_failed_tail_falls_back_to_the_empirical_one(plain, monkeypatch):
    def fail(sample):
        raise FitError("no maximum")

    monkeypatch.setattr(StudentT, "fit", fail)
    rows = run(RETURNS, "garch-t")
    assert set(rows["status"]) == {"tail failed (no maximum); used fhs"}
    np.testing.assert_array_equal(rows["es"], plain.xs("garch-fhs", level="model")["es"])


def test_no_var_of_zero_is_given_for_a_market_that_hardly_moves():
    idle = RETURNS.where(np.arange(600) % 100 == 0, 0.0)
    rows = run(idle, ["hs"], tail_probs=[0.05])
    assert rows["var"].isna().all()
    assert set(rows["status"]) == {"the model gives no positive, finite risk"}


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="did you mean 'garch-fhs'"):
        forecast_risk(RETURNS, "garch_fhs", window=500)
    with pytest.raises(ValueError, match="600 returns cannot fill a window of 1000"):
        forecast_risk(RETURNS)


@pytest.mark.parametrize("model", ["hs", "whs"])
def test_a_flat_window_leaves_the_earlier_days_of_its_refit_alone(model):
    returns = garch_returns(210, seed=1)
    returns[104:] = 0.0
    options = {"window": 100, "refit": "yearly", "tail_probs": [0.05]}
    whole, early = (forecast_risk(own, model, **options) for own in (returns, returns[:150]))
    assert early["var"].notna().any()
    pd.testing.assert_frame_equal(whole.merge(early[["side", "date"]]), early)
    assert whole["status"].iloc[-1] == "all 100 values are equal"
