"""What must hold for every model in the catalogue, whatever is added to it."""

import numpy as np
import pandas as pd
import pytest

from riskmodels.forecasting import MODELS, forecast_risk
from riskmodels.forecasting.rolling import roll_forward
from tests.support.markets import garch_returns

RETURNS = garch_returns(330, seed=5)
RANGES = RETURNS.abs() + np.random.default_rng(1).uniform(0.002, 0.01, len(RETURNS))
KEY = ["date", "model", "side", "tail_prob"]


def run(returns, ranges):
    options = {"window": 300, "refit": "monthly", "tail_probs": [0.05], "ranges": ranges}
    return forecast_risk(returns, list(MODELS), **options).set_index(KEY).sort_index()


@pytest.fixture(scope="module")
def everything():
    return run(RETURNS, RANGES)


def test_every_model_gives_a_sensible_number_for_both_sides_on_every_day(everything):
    assert len(everything) == 31 * len(MODELS) * 2
    assert (everything["es"] >= everything["var"]).all()
    assert everything["var"].between(0.005, 0.05).all()
    assert not everything["status"].str.contains("failed").any()


def test_no_model_looks_ahead(everything):
    cut = RETURNS.index[315]
    shorter = run(RETURNS[:cut], RANGES[:cut])
    pd.testing.assert_frame_equal(shorter, everything[:cut], rtol=1e-12)


def test_no_model_leaks_its_units(everything):
    scaled = run(10 * RETURNS, 10 * RANGES)[["var", "es"]] / 10
    np.testing.assert_allclose(scaled, everything[["var", "es"]], rtol=1e-6)


def test_a_direct_model_forecasts_the_short_side_from_the_mirrored_returns():
    options = {"window": 300, "tail_probs": [0.025, 0.05]}
    short = forecast_risk(RETURNS, "caviar", **options).query("side == 'short'")
    mirrored = forecast_risk(-RETURNS, "caviar", **options).query("side == 'long'")
    np.testing.assert_array_equal(short[["var", "es"]], mirrored[["var", "es"]])


def test_the_exact_empirical_estimator_is_historical_simulation(everything):
    estimate, hs = (everything.xs(name, level="model")["es"] for name in ("es-emp", "hs"))
    np.testing.assert_allclose(estimate, hs)


def test_costly_models_follow_their_own_schedule():
    schedules = {"garch-t": "weekly", "care": "monthly"}
    parameters = roll_forward(RETURNS, None, schedules, 300, [0.05]).parameters
    assert parameters.groupby("model")["date"].nunique().to_dict() == {"care": 3, "garch-t": 7}


def test_a_range_model_without_ranges_says_what_it_needs():
    with pytest.raises(ValueError, match="har-t needs `ranges`"):
        forecast_risk(RETURNS, "har-t", window=300)


def test_a_mean_that_would_cancel_var_is_left_out():
    trending = RETURNS.ewm(alpha=0.1).mean()
    rows = forecast_risk(trending, "garch-normal", window=300, tail_probs=[0.25])
    assert (rows["var"] > 0).all()
    assert "the mean would cancel VaR, and is left out" in set(rows["status"])
