"""The t from kurtosis and the log-normal in simple returns, against SciPy and worked values."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.distributions import KurtosisT, Normal
from riskmodels.forecasting import Variant, forecast_risk
from riskmodels.forecasting.rolling import roll_forward
from riskmodels.forecasting.simple_returns import in_simple_returns
from tests.support.markets import garch_returns

RETURNS = garch_returns(300, seed=5)


def test_a_kurtosis_of_nine_gives_the_t_with_five_degrees_of_freedom():
    assert KurtosisT(9).tail_risk(0.01, "long") == pytest.approx((2.606464, 3.448837), abs=1e-6)


def test_the_fitted_t_has_the_samples_kurtosis():
    sample = np.random.default_rng(1).standard_t(6, 2000)
    nu = KurtosisT.fit(sample).parameters["nu"]
    assert stats.t(nu).stats("k") == pytest.approx(stats.kurtosis(sample))


@pytest.mark.parametrize("kurtosis", [1.8, 3, 3 + 1e-13, 3 + 2e-6])
def test_thin_tails_give_the_normal_law(kurtosis):
    normal = Normal().tail_risk(0.01, "short")
    assert KurtosisT(kurtosis).tail_risk(0.01, "short") == pytest.approx(normal, rel=1e-6)


def test_the_kurtosis_may_be_that_of_the_returns():
    variants = {"raw": Variant("garch-tk", options={"kurtosis_of": "returns"})}
    schedules = dict.fromkeys(["raw", "garch-tk"], "yearly")
    found = roll_forward(RETURNS, None, schedules, 300, [0.05], variants=variants).parameters
    kurtosis = found.query("parameter == 'kurtosis'").set_index("model")["value"]
    assert kurtosis["raw"] == pytest.approx(stats.kurtosis(RETURNS, fisher=False))
    assert kurtosis["garch-tk"] != pytest.approx(kurtosis["raw"], rel=0.01)


def test_worked_log_normal_values_and_a_missing_forecast():
    normal = {"var": 0.02 * 2.326348, "es": 0.02 * 2.665214, "tail_prob": 0.01}
    rows = pd.DataFrame({"side": ["long", "short", "long"], **normal})
    rows.loc[2, ["var", "es"]] = np.nan
    worked = [[0.045461, 0.051890], [0.047626, 0.054771], [np.nan, np.nan]]
    np.testing.assert_allclose(in_simple_returns(rows)[["var", "es"]], worked, atol=1e-6)


def test_a_log_normal_variant_gives_the_tail_of_the_positions_value():
    returns, variant = (
        3 * RETURNS + 0.01,
        Variant("none-lognormal", options={"simple_returns": True}),
    )
    names, options = ["none-lognormal", "own"], {"window": 300, "tail_probs": [0.05]}
    rows = forecast_risk(returns, names, variants={"own": variant}, **options)
    released, own = (rows[rows["model"] == name].set_index("side") for name in names)
    pd.testing.assert_frame_equal(released[["var", "es"]], own[["var", "es"]])
    assert released["simple_es"].isna().all()

    value = stats.lognorm(returns.std(), scale=np.exp(returns.mean()))
    low, high = value.ppf([0.05, 0.95])
    long = 1 - low, 1 - value.expect(ub=low, conditional=True)
    short = high - 1, value.expect(lb=high, conditional=True) - 1
    np.testing.assert_allclose(own[["simple_var", "simple_es"]], [long, short], rtol=1e-7)
