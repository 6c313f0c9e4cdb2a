"""Realised GARCH and leverage HAR."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import approx_fprime, minimize
from scipy.stats import norm

from riskmodels.conventions import FitError
from riskmodels.volatility import Garch, LeverageHar, RealisedGarch, realised_garch

PARKINSON = 4 * math.log(2)
REALISED = {
    "omega": 0.1,
    "beta": 0.7,
    "gamma": 0.27,
    "xi": -0.4,
    "phi": 1.0,
    "tau1": -0.08,
    "tau2": 0.15,
    "sigma_u": 0.5,
}
HAR = {
    "const": -0.15,
    "gamma_1": 0.1,
    "gamma_5": 0.35,
    "gamma_22": 0.4,
    "theta_1": -0.1,
    "theta_5": -0.2,
    "theta_22": -0.15,
}

both_filters = pytest.mark.parametrize("model", [RealisedGarch(), LeverageHar()], ids=repr)


def simulate_realised(n, seed):
    omega, beta, gamma, xi, phi, tau1, tau2, sigma_u = REALISED.values()
    returns, logs, g = np.empty(n), np.empty(n), 0.0
    for t, (z, u) in enumerate(np.random.default_rng(seed).standard_normal((n, 2)).tolist()):
        returns[t] = math.exp(g / 2) * z
        logs[t] = xi + phi * g + tau1 * z + tau2 * (z * z - 1) + sigma_u * u
        g = omega + beta * g + gamma * logs[t]
    return returns, np.sqrt(PARKINSON * np.exp(logs))


def simulate_har(n, seed):
    returns, logs, error, noise = [0.0] * 22, [0.0] * 22, 0.0, 0.25
    for z, u in np.random.default_rng(seed).standard_normal((n, 2)).tolist():
        noise = 0.025 + 0.08 * error**2 + 0.82 * noise
        forecast = HAR["const"] + sum(
            (HAR[f"gamma_{h}"] * sum(logs[-h:]) + HAR[f"theta_{h}"] * min(sum(returns[-h:]), 0)) / h
            for h in (1, 5, 22)
        )
        error = math.sqrt(noise) * u
        logs.append(forecast + error)
        returns.append(z * math.sqrt(0.1 + 1.2 * math.exp(forecast + noise / 2)))
    return np.array(returns[22:]), np.sqrt(PARKINSON * np.exp(logs[22:]))


def floored_logs(ranges):
    measure = ranges**2 / PARKINSON
    return np.log(np.maximum(measure, np.quantile(measure, 0.01)))


RETURNS, RANGES = (series / 100 for series in simulate_realised(1000, seed=0))
GAPPY = np.where(np.random.default_rng(1).random(1000) < 0.1, np.nan, RANGES)


def test_realised_garch_recovers_simulated_parameters():
    fitted = RealisedGarch().fit(*simulate_realised(50_000, seed=2)).parameters
    assert {name: fitted[name] for name in REALISED} == pytest.approx(REALISED, abs=0.03)


def test_realised_garch_stands_on_the_peak_of_the_joint_likelihood():
    returns, logs = 100 * RETURNS[:400], floored_logs(100 * RANGES[:400])

    def log_variance(omega, beta, gamma):
        path = [math.log(returns.var())]
        for value in logs.tolist():
            path.append(omega + beta * path[-1] + gamma * value)
        return np.array(path)

    def cost(point):
        xi, phi, tau1, tau2, sigma_u = point[3:]
        g = log_variance(*point[:3])[:-1]
        z = returns * np.exp(-g / 2)
        u = logs - xi - phi * g - tau1 * z - tau2 * (z**2 - 1)
        return np.mean(g + z**2 + np.log(sigma_u**2) + (u / sigma_u) ** 2)

    fitted = RealisedGarch().fit(returns, 100 * RANGES[:400]).parameters
    ours = np.array([fitted[name] for name in REALISED])
    theirs = minimize(cost, list(REALISED.values()), method="SLSQP", tol=1e-13)
    np.testing.assert_allclose(ours, theirs.x, atol=1e-4)
    sigma = RealisedGarch().run(fitted, returns, 100 * RANGES[:400]).sigma
    np.testing.assert_allclose(sigma, np.exp(log_variance(*ours[:3]) / 2), rtol=1e-12)


def test_realised_garch_derivatives_match_differences():
    logs = floored_logs(100 * RANGES)
    joint = realised_garch._JointLikelihood(100 * RETURNS, logs, np.isfinite(GAPPY))

    def evaluate(point):
        value, gradient, hessian = joint.move_to(point), np.empty(3), np.empty((3, 3))
        realised_garch._derivatives(point, joint, gradient, hessian)
        return value, gradient, hessian

    point = np.array([0.02, 0.6, 0.2])
    _, gradient, hessian = evaluate(point)
    np.testing.assert_allclose(approx_fprime(point, lambda p: evaluate(p)[0]), gradient, rtol=1e-4)
    np.testing.assert_allclose(approx_fprime(point, lambda p: evaluate(p)[1]), hessian, rtol=1e-4)


def test_har_matches_statsmodels_step_by_step():
    logs, returns = pd.Series(floored_logs(RANGES)), pd.Series(RETURNS)
    columns = {f"gamma_{h}": logs.rolling(h).mean() for h in (1, 5, 22)}
    columns |= {f"theta_{h}": returns.rolling(h).mean().clip(upper=0) for h in (1, 5, 22)}
    ols = sm.OLS(logs, sm.add_constant(pd.DataFrame(columns).shift()), missing="drop").fit()
    fitted = LeverageHar().fit(RETURNS, RANGES).parameters
    assert {name: fitted[name] for name in HAR} == pytest.approx(ols.params.to_dict(), rel=1e-8)

    garch, errors = Garch(autoregressive=False), ols.resid.to_numpy()
    noise = garch.run(garch.fit(errors).parameters, errors)
    expected = np.exp(ols.fittedvalues.to_numpy() + (noise.mu + noise.sigma**2 / 2)[:-1])
    # A Gaussian likelihood of the variance is a gamma regression of the squares.
    family = sm.families.Gamma(sm.families.links.Identity())
    with pytest.warns(UserWarning, match="domain"):
        scaling = sm.GLM(1e4 * RETURNS[22:] ** 2, sm.add_constant(1e4 * expected), family)
    variance = scaling.fit(tol=1e-12).fittedvalues / 1e4
    sigma = LeverageHar().run(fitted, RETURNS, RANGES).sigma
    assert np.isnan(sigma[:22]).all()
    np.testing.assert_allclose(sigma[22:-1] ** 2, variance, rtol=1e-5)


def test_har_recovers_simulated_parameters():
    fitted = LeverageHar().fit(*simulate_har(50_000, seed=3)).parameters
    truth = HAR | {"error_alpha": 0.08, "error_beta": 0.82, "omega_1": 0.1, "omega_2": 1.2}
    loose = {"theta_22": 0.12, "omega_2": 0.08}  # about four standard errors
    for name, value in truth.items():
        assert fitted[name] == pytest.approx(value, abs=loose.get(name, 0.05)), name


def test_har_caps_its_forecast_after_a_crash():
    returns, ranges = (series / 100 for series in simulate_har(1000, seed=4))
    fitted = LeverageHar().fit(returns, ranges).parameters
    sigma = LeverageHar().run(fitted, np.r_[returns, -0.6], np.r_[ranges, 0.7]).sigma
    assert sigma[-1] ** 2 == pytest.approx(fitted["omega_1"] + fitted["omega_2"] * 0.6**2)


@both_filters
def test_later_data_never_changes_earlier_forecasts(model):
    parameters = model.fit(RETURNS[:800], GAPPY[:800]).parameters
    late = model.run(parameters, RETURNS, GAPPY)
    for days in (10, 22, 800, 801, 933):
        early = model.run(parameters, RETURNS[:days], GAPPY[:days])
        np.testing.assert_array_equal(early.sigma, late.sigma[: days + 1])


@both_filters
def test_the_likelihood_is_that_of_the_returns(model):
    fit = model.fit(RETURNS, GAPPY)
    path = model.run(fit.parameters, RETURNS, GAPPY)
    densities = norm.logpdf(RETURNS, path.mu[:-1], path.sigma[:-1])
    assert fit.log_likelihood == pytest.approx(np.nansum(densities), abs=1e-8)


def forecasts(model, returns, ranges):
    return model.run(model.fit(returns, ranges).parameters, returns, ranges).sigma[22:]


@both_filters
@pytest.mark.parametrize("scale", [100.0, 0.01])
def test_units_do_not_change_the_forecasts(model, scale):
    scaled = forecasts(model, scale * RETURNS, scale * GAPPY)
    np.testing.assert_allclose(scaled / scale, forecasts(model, RETURNS, GAPPY), rtol=1e-9)


@both_filters
def test_a_tenth_of_the_ranges_missing_moves_forecasts_little(model):
    gappy = forecasts(model, RETURNS, GAPPY)
    assert np.abs(np.log(gappy / forecasts(model, RETURNS, RANGES))).mean() < 0.05
    np.testing.assert_array_equal(gappy, forecasts(model, RETURNS, np.nan_to_num(GAPPY)))


@both_filters
def test_forecasts_follow_the_returns_when_the_ranges_stop(model):
    parameters = model.fit(RETURNS, RANGES).parameters
    ranges = np.r_[RANGES, np.full(100, np.nan)]
    for size in (0.005, 0.03):
        sigma = model.run(parameters, np.r_[RETURNS, np.tile([size, -size], 50)], ranges).sigma
        assert size / 1.5 < sigma[-1] < size * 1.5


@both_filters
@pytest.mark.parametrize(
    ("returns", "ranges", "error", "reason"),
    [
        (RETURNS, None, FitError, "no ranges"),
        (RETURNS, np.r_[RANGES[:799], np.full(201, np.nan)], FitError, "too few ranges: 799"),
        (RETURNS, np.full(1000, 0.01), FitError, "flat ranges"),
        (np.zeros(1000), RANGES, FitError, "flat window"),
        (RETURNS[:99], RANGES[:99], FitError, "too short"),
        (RETURNS, RANGES[1:], ValueError, "must align"),
        (RETURNS, -RANGES, ValueError, "not negative"),
        (RETURNS, np.r_[RANGES[1:], np.inf], ValueError, "finite"),
    ],
)
def test_unusable_input_raises(model, returns, ranges, error, reason):
    assert model.needs_ranges
    with pytest.raises(error, match=reason):
        model.fit(returns, ranges)
