"""Variants, against sums worked by hand and against their base models."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.estimators import estimate_es
from riskmodels.estimators.catalogue import CLASSIC, tuning_of
from riskmodels.estimators.tuning import Tuning
from riskmodels.forecasting import Variant, forecast_risk
from riskmodels.forecasting.rolling import roll_forward
from riskmodels.volatility import Garch
from tests.support.markets import garch_returns

RETURNS = garch_returns(330, seed=5)
OPTIONS = {"window": 300, "refit": "monthly", "tail_probs": [0.05]}


def long_risk(variant, returns=RETURNS, **options):
    rows = forecast_risk(returns, "own", variants={"own": variant}, **(OPTIONS | options))
    return rows.query("side == 'long'").set_index("date")[["var", "es"]]


@pytest.mark.parametrize("base", ["hs", "es-h", "garch-t", "headline", "caviar"])
def test_a_window_and_schedule_of_its_own_give_what_the_base_would_with_those(base):
    own = long_risk(Variant(base, window=320, refit="weekly"))
    usual = long_risk(Variant(base), window=320, refit="weekly", costly_refit="weekly")
    pd.testing.assert_frame_equal(own, usual)


@pytest.mark.parametrize("base", ["hs", "es-h"])
def test_an_expanding_window_grows_daily_from_its_first_date(base):
    since = RETURNS.index[20]
    rows = long_risk(Variant(base, "expanding", min_window=280, since=since.date()))
    assert rows.index[0] == RETURNS.index[299]
    for day in rows.index[[0, 7, -1]]:
        seen = RETURNS[since:day]
        whole = long_risk(Variant(base), seen, window=len(seen))
        np.testing.assert_allclose(rows.loc[day], whole.loc[day])


def test_age_weights_follow_the_decay():
    var, es = long_risk(Variant("whs", "expanding", options={"decay": 0.999})).iloc[-1]
    weights = 0.999 ** np.arange(330)[::-1] * 0.001 / (1 - 0.999**330)
    beyond = -RETURNS.to_numpy() > var
    assert weights[beyond].sum() < 0.05 <= weights[-RETURNS.to_numpy() >= var].sum()
    assert es == pytest.approx(var + weights[beyond] @ (-RETURNS[beyond] - var) / 0.05)


def test_an_ewma_decay_and_fixed_degrees_of_freedom():
    var = long_risk(Variant("ewma-t", options={"decay": 0.8, "nu": 5}))["var"].iloc[-1]
    sigma = np.sqrt((RETURNS**2).ewm(alpha=0.2, adjust=False).mean().iloc[-1])
    assert var == pytest.approx(sigma * stats.t.isf(0.05, 5) * np.sqrt(3 / 5))


def test_a_decay_that_both_parts_have_says_which_it_means():
    with pytest.raises(ValueError, match=r"no parameter 'decay'; it takes .*filter_decay, tail_"):
        Variant("ewma-whs", options={"decay": 0.9})
    both = Variant("ewma-whs", options={"filter_decay": 0.9, "tail_decay": 1.0})
    unweighted = Variant("ewma-fhs", options={"decay": 0.9})
    pd.testing.assert_frame_equal(long_risk(both), long_risk(unweighted))


def test_a_garch_with_a_constant_mean_is_fitted_apart_from_the_usual_one():
    variants = {"own": Variant("garch-normal", options={"autoregressive": False})}
    rows = forecast_risk(RETURNS[:300], ["garch-normal", "own"], variants=variants, **OPTIONS)
    found = rows.query("side == 'long'").set_index("model")["var"]
    for name, garch in {"garch-normal": Garch(), "own": Garch(autoregressive=False)}.items():
        window = RETURNS.to_numpy()[:300]
        path = garch.run(garch.fit(window).parameters, window)
        assert found[name] == pytest.approx(path.sigma[-1] * stats.norm.isf(0.05) - path.mu[-1])


def test_the_share_in_a_pareto_tail_sets_its_threshold():
    variants = {"own": Variant("none-evt", options={"pot_share": 0.2})}
    found = roll_forward(RETURNS[:300], None, {"own": "yearly"}, 300, [0.05], variants=variants)
    threshold = found.parameters.set_index("parameter")["value"]["upper_threshold"]
    assert threshold == pytest.approx(np.sort(stats.zscore(RETURNS[:300], ddof=1))[-61])


@pytest.mark.parametrize(
    ("constant", "value"),
    [("pot_share", 0.2), ("trimming", 0.0), ("rank_bandwidth", 0.1), ("loss_bandwidth", 0.5)],
)
def test_an_estimator_takes_just_the_constants_that_move_it(constant, value):
    losses = -RETURNS.to_numpy()[:300]
    usual = estimate_es(losses, 0.05, CLASSIC)
    tuned = estimate_es(losses, 0.05, CLASSIC, tuning=Tuning(**{constant: value}))
    moved = [name for name in CLASSIC if tuned[name] != usual[name]]
    assert moved == [name for name in CLASSIC if constant in tuning_of(name)]
    variant = Variant(f"es-{moved[0].lower()}", options={constant: value})
    assert long_risk(variant)["es"].iloc[0] == pytest.approx(tuned[moved[0]])


def test_bad_variants_are_refused():
    with pytest.raises(ValueError, match="'hs' is a model of the catalogue"):
        forecast_risk(RETURNS, "hs", variants={"hs": Variant("whs")})
    with pytest.raises(ValueError, match="0 returns cannot fill a window of 300"):
        long_risk(Variant("hs", "expanding", since=date(2100, 1, 1)))
    with pytest.raises(ValueError, match='days or "expanding"'):
        Variant("hs", "growing")
