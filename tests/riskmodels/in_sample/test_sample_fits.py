"""Whole-sample fits: their standard errors against theory, `arch` and repeated samples."""

import numpy as np
import pandas as pd
import pytest

from riskmodels.distributions import GramCharlier, Kernel, Normal, ParetoTails, SkewedT, StudentT
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample.fits import fit_filter, fit_tail, pits_of
from riskmodels.statuses import ERRORS_AT_BOUND
from riskmodels.volatility import Aparch, Constant, Egarch, Ewma, Garch, Gjr, StudentGarch
from tests.support.markets import garch_returns


def history_of(values):
    return ReturnHistory.of(pd.Series(values, pd.date_range("1990-01-01", periods=len(values))))


def errors_of(fit):
    return fit.estimates.set_index("parameter")["standard_error"].dropna()


@pytest.mark.parametrize("law", [Normal(), StudentT(5), SkewedT(6, -0.3), GramCharlier(-0.05, 0.1)])
def test_the_density_is_the_slope_of_the_cdf(law):
    x = np.linspace(-4, 4, 17)
    slope = (law.cdf(x + 1e-5) - law.cdf(x - 1e-5)) / 2e-5
    np.testing.assert_allclose(np.exp(law.log_density(x)), slope, rtol=1e-6)


def test_the_errors_of_a_mean_and_a_deviation_are_the_textbook_ones():
    values = 0.01 * np.random.default_rng(1).standard_t(8, 4000)
    sd, kurtosis = values.std(), np.mean((values - values.mean()) ** 4) / values.var() ** 2
    expected = np.array([sd, sd * np.sqrt(kurtosis - 1) / 2]) / np.sqrt(len(values))
    fit = fit_filter(Constant(), history_of(values))
    np.testing.assert_allclose(errors_of(fit), expected, rtol=2e-3)
    assert fit.status == "ok"


@pytest.mark.parametrize(("model", "law"), [(Garch(), "normal"), (StudentGarch(), "t")])
def test_garch_errors_are_near_the_robust_ones_of_arch(model, law):
    """`arch` uses the observed information, which meets the expected one only in the limit."""
    from arch import arch_model

    returns = garch_returns(20_000, seed=3, first="1950-01-02")
    theirs = arch_model(100 * returns, mean="AR", lags=1, dist=law).fit(disp="off").std_err
    ours = errors_of(fit_filter(model, ReturnHistory.of(returns)))
    np.testing.assert_allclose(ours * [100, 1, 1e4, 1, 1, 1][: len(ours)], theirs, rtol=0.1)


@pytest.mark.parametrize(
    "model", [Garch(autoregressive=False), Gjr(), Egarch(), Aparch(), StudentGarch()]
)
def test_every_estimate_has_an_error_and_no_start_value_or_guard_has(model):
    fit = fit_filter(model, ReturnHistory.of(garch_returns(1500, seed=2)))
    fixed = set(fit.estimates["parameter"]) - set(errors_of(fit).index)
    assert {name for name in fixed if not name.endswith("_variance")} == (
        {"ar"} if model == Garch(autoregressive=False) else set()
    )
    assert (errors_of(fit) > 0).all()


def test_a_laws_errors_match_the_spread_of_its_estimates():
    """Standardising by the sample's own moments narrows that of d4, which one step would miss."""
    truth, grid = GramCharlier(-0.04, 0.08), np.linspace(-8, 8, 4001)
    draws = np.interp(np.random.default_rng(5).random((150, 1500)), truth.cdf(grid), grid)
    fits = [fit_tail(GramCharlier, fit_filter(Constant(), history_of(z))) for z in draws]
    spread = np.std([fit.estimates["value"] for fit in fits], axis=0)
    stated = np.mean([errors_of(fit) for fit in fits], axis=0)
    np.testing.assert_allclose(stated, spread, rtol=0.12)


def test_a_bound_is_reported():
    thin = fit_filter(Constant(), history_of(np.random.default_rng(1).uniform(-0.01, 0.01, 500)))
    assert ERRORS_AT_BOUND in fit_tail(StudentT, thin).status
    assert errors_of(fit_tail(GramCharlier, thin)).empty

    growing = np.random.default_rng(2).normal(size=1000) * np.geomspace(0.001, 0.1, 1000)
    assert fit_filter(Garch(), history_of(growing)).status == ERRORS_AT_BOUND


def test_the_normal_law_has_the_filters_likelihood_and_an_evt_law_none():
    filtered = fit_filter(Ewma(), ReturnHistory.of(garch_returns(600, seed=4)))
    assert fit_tail(Normal, filtered).log_likelihood == pytest.approx(filtered.log_likelihood)
    evt = fit_tail(ParetoTails, filtered)
    assert np.isnan(evt.log_likelihood)
    assert errors_of(evt).empty


def test_a_kernels_pits_are_its_cdf():
    z = np.random.default_rng(3).standard_t(4, 1200)
    law = Kernel.fit(z)
    np.testing.assert_allclose(pits_of(law, z), law.cdf(z), rtol=0, atol=1e-7)
