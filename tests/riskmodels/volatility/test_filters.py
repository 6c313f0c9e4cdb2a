"""What all filters promise, and the two that have nothing to optimise."""

import numpy as np
import pandas as pd
import pytest
from arch.univariate import EWMAVariance, ZeroMean
from scipy.stats import norm

from riskmodels.conventions import FitError
from riskmodels.volatility import Aparch, Constant, Egarch, Ewma, Garch, Gjr

RETURNS = 0.01 * np.random.default_rng(0).standard_t(5, size=600)

every_filter = pytest.mark.parametrize(
    "model",
    [Garch(), Garch(autoregressive=False), Ewma(), Constant(), Gjr(), Egarch(), Aparch()],
    ids=repr,
)


@every_filter
def test_later_returns_never_change_earlier_forecasts(model):
    parameters = model.fit(RETURNS[:500]).parameters
    early, late = model.run(parameters, RETURNS[:500]), model.run(parameters, RETURNS)
    assert len(late.mu) == len(late.sigma) == 601
    np.testing.assert_array_equal(early.mu, late.mu[:501])
    np.testing.assert_array_equal(early.sigma, late.sigma[:501])


@every_filter
def test_the_likelihood_is_that_of_the_forecasts(model):
    fit = model.fit(RETURNS)
    path = model.run(fit.parameters, RETURNS)
    densities = norm.logpdf(RETURNS, path.mu[:-1], path.sigma[:-1])
    assert fit.log_likelihood == pytest.approx(np.nansum(densities), abs=1e-8)


@every_filter
def test_a_fit_depends_only_on_the_values(model):
    strided = np.column_stack([RETURNS, RETURNS])[:, 0]
    for same in (strided, np.r_[0.0, RETURNS][1:], pd.Series(RETURNS).to_numpy(), list(RETURNS)):
        assert model.fit(same) == model.fit(RETURNS)


@every_filter
@pytest.mark.parametrize(
    ("returns", "reason"),
    [
        (np.zeros(300), "flat"),
        (np.full(300, 0.001), "flat"),
        (np.diff(np.log(100 * 1.001 ** np.arange(300))), "flat"),
        (np.r_[RETURNS, np.nan], "non-finite"),
        (np.r_[RETURNS, -np.inf], "non-finite"),
        (RETURNS[:1], "too short"),
        (RETURNS[:0], "too short"),
    ],
)
def test_an_unusable_window_raises(model, returns, reason):
    with pytest.raises(FitError, match=reason):
        model.fit(returns)


@every_filter
def test_malformed_returns_raise(model):
    with pytest.raises(ValueError, match="one series"):
        model.fit(RETURNS.reshape(-1, 2))
    with pytest.raises(ValueError, match="must be finite"):
        model.run(model.fit(RETURNS).parameters, np.r_[RETURNS, np.nan])


@pytest.mark.parametrize("decay", [0.94, 0.97])
def test_ewma_matches_arch(decay):
    model = ZeroMean(RETURNS, volatility=EWMAVariance(decay), rescale=False)
    expected = model.fit(disp="off", backcast=RETURNS.var())
    path = Ewma(decay).run(Ewma(decay).fit(RETURNS).parameters, RETURNS)
    np.testing.assert_allclose(path.sigma[:-1], expected.conditional_volatility, rtol=1e-12)
    assert not path.mu.any()


def test_ewma_stays_positive_through_a_long_stale_run():
    returns = np.r_[RETURNS, np.zeros(2000), 0.01]
    assert np.isfinite(Ewma(0.5).fit(returns).log_likelihood)


@pytest.mark.parametrize("decay", [0.0, 1.0, 94.0, np.nan])
def test_ewma_refuses_a_decay_outside_the_unit_interval(decay):
    with pytest.raises(ValueError, match="between 0 and 1"):
        Ewma(decay)


def test_constant_forecasts_the_moments_of_the_window():
    path = Constant().run(Constant().fit(RETURNS).parameters, RETURNS)
    np.testing.assert_allclose(path.mu, RETURNS.mean(), rtol=1e-12)
    np.testing.assert_allclose(path.sigma, RETURNS.std(ddof=1), rtol=1e-12)
