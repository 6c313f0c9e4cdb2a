"""GARCH by Student-t quasi-likelihood."""

import numpy as np
import pytest
from arch import arch_model

from riskmodels.volatility import StudentGarch, student_garch
from tests.support.markets import garch_returns

RETURNS = garch_returns(2000, seed=7).to_numpy()


@pytest.mark.parametrize("lags", [0, 1])
def test_it_finds_the_maximum_that_arch_finds(lags):
    fit = StudentGarch(autoregressive=bool(lags)).fit(RETURNS)
    model = arch_model(100 * RETURNS, mean="AR", lags=lags, dist="t")
    theirs = model.fit(disp="off", backcast=np.var(100 * RETURNS), tol=1e-10)
    units = {"const": 100, "ar": 1, "omega": 1e4, "alpha": 1, "beta": 1, "nu": 1}
    ours = [fit.parameters[name] * unit for name, unit in units.items() if lags or name != "ar"]
    np.testing.assert_allclose(ours, theirs.params, rtol=1e-3, atol=1e-4)
    expected = theirs.loglikelihood + theirs.nobs * np.log(100)
    assert (fit.log_likelihood, fit.status) == (pytest.approx(expected, abs=1e-5), "ok")


def test_the_derivatives_are_those_of_the_objective():
    likelihood = student_garch._Likelihood(RETURNS[:300] / RETURNS.std(), 1)

    def at(point):
        gradient, hessian = np.empty(6), np.empty((6, 6))
        value = student_garch._objective(point, likelihood)
        student_garch._derivatives(point, likelihood, gradient, hessian)
        return np.append(value, gradient), np.column_stack([gradient, hessian])

    point = np.array([0.05, -0.1, 0.06, 0.1, 0.85, 0.15])
    slopes = [(at(point + step)[0] - at(point - step)[0]) / 2e-6 for step in 1e-6 * np.eye(6)]
    np.testing.assert_allclose(at(point)[1], slopes, rtol=1e-5, atol=1e-5)
