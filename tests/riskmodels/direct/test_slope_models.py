import numpy as np
import pytest
from scipy import optimize, signal, stats

from riskmodels.conventions import FitError
from riskmodels.direct import Care, Caviar, CaviarEvt
from riskmodels.direct.care import _calibrate

TRUE = {"omega": 0.0008, "beta": 0.88, "gain_slope": 0.05, "loss_slope": 0.3, "start": 0.02}


def next_level(p, level, r):
    return (
        p["omega"] + p["beta"] * level + p["gain_slope"] * max(r, 0) - p["loss_slope"] * min(r, 0)
    )


def simulate(n, law, seed=0):
    """Returns whose 5% VaR follows `TRUE`, and that VaR."""
    returns = law.rvs(n, random_state=np.random.default_rng(seed)) / law.isf(0.05)
    var = [TRUE["start"]]
    for t in range(n):
        returns[t] *= var[t]
        var.append(next_level(TRUE, var[t], returns[t]))
    return returns, np.array(var)


def regressors(returns, beta, start):
    """Given beta, the path is an offset plus a linear function of the other coefficients."""
    inputs = np.column_stack([np.ones(len(returns)), returns.clip(min=0), (-returns).clip(min=0)])
    return start * beta ** np.arange(len(returns)), signal.lfilter([0, 1], [1, -beta], inputs, 0)


@pytest.mark.parametrize("model", [Caviar(), Care()], ids=repr)
def test_the_recursion_agrees_with_plain_python(model):
    returns, _ = simulate(1200, stats.t(5))
    parameters = model.fit(returns[:1000], 0.05).parameters
    expected = [parameters["start"]]
    for r in returns:
        expected.append(next_level(parameters, expected[-1], r))
    np.testing.assert_allclose(model.run(parameters, returns, 0.05).var, expected, rtol=2e-6)


@pytest.mark.parametrize("model", [Caviar(), CaviarEvt(), Care()], ids=repr)
def test_a_long_simulation_is_recovered(model):
    law = stats.t(5)
    returns, var = simulate(40_000, law)
    parameters = model.fit(returns, 0.05).parameters
    risk = model.run(parameters, returns, 0.05)
    es = var * law.expect(lb=law.isf(0.05), conditional=True) / law.isf(0.05)
    assert parameters["beta"] == pytest.approx(TRUE["beta"], abs=0.03)
    assert np.abs(risk.var / var - 1).mean() < 0.04
    assert np.abs(risk.es / es - 1).mean() < 0.04


@pytest.mark.parametrize("seed", [1, 2])
def test_caviar_reaches_the_tick_loss_of_linear_programming(seed):
    returns, _ = simulate(1000, stats.t(5), seed)
    parameters = Caviar().fit(returns, 0.05).parameters
    miss = -returns - Caviar().run(parameters, returns, 0.05).var[:-1]
    exact = []
    for beta in (parameters["beta"], 0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98):
        offset, x = regressors(returns, beta, parameters["start"])
        # The dual of quantile regression with coefficients that are not negative.
        exact.append(-optimize.linprog(returns + offset, x.T, [0] * 3, bounds=(-0.05, 0.95)).fun)
    assert np.sum(miss * ((miss > 0) - 0.05)) == pytest.approx(min(exact), rel=1e-4)


def test_care_is_the_least_squares_expectile_with_the_right_share_of_hits():
    returns, _ = simulate(1000, stats.t(5))
    parameters = Care().fit(returns, 0.05).parameters
    var, tau = Care().run(parameters, returns, 0.05).var[:-1], parameters["tau"]
    assert np.sum(-returns > var) == 50

    offset, x = regressors(returns, parameters["beta"], parameters["start"])
    path = np.full(1000, 0.02)
    for _ in range(20):
        root = np.sqrt(np.where(-returns > path, 1 - tau, tau))
        path = offset + x @ optimize.nnls(x * root[:, None], (-returns - offset) * root)[0]
    np.testing.assert_allclose(var, path, rtol=0.005)


def test_care_has_the_known_tau_and_es_of_a_normal_law():
    losses = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    var, tau = _calibrate(np.ones(len(losses)), losses, 0.01)
    assert tau == pytest.approx(0.001452, abs=1e-6)
    constant = {"omega": var, "beta": 0, "gain_slope": 0, "loss_slope": 0, "start": var}
    parameters = {**constant, "tau": tau, "historical_var": var, "tail_prob": 0.01}
    assert Care().run(parameters, [0.0], 0.01).es == pytest.approx(2.6652, abs=1e-4)


@pytest.mark.parametrize("xi", [-0.2, 0.0, 0.3])
def test_caviar_evt_agrees_with_quadrature(xi):
    returns, quantile = simulate(50, stats.norm())
    tail = {"threshold_prob": 0.075, "xi": xi, "scale": 0.4}
    risk = CaviarEvt().run(
        {**TRUE, **tail, "historical_var": 0.02, "tail_prob": 0.01}, returns, 0.01
    )
    law = stats.genpareto(xi, 1, 0.4)
    var = law.isf(0.01 / 0.075)
    es = law.expect(lb=var, conditional=True)
    np.testing.assert_allclose(risk, [var * quantile, es * quantile], rtol=2e-6)


def test_caviar_evt_refuses_a_tail_without_a_mean():
    with pytest.raises(FitError, match="ES needs it below 1"):
        CaviarEvt().fit(np.random.default_rng(0).standard_t(0.6, 2000), 0.01)


def test_care_refuses_losses_whose_mean_is_beyond_var():
    returns = np.random.default_rng(0).normal(0, 0.01, 1000)
    returns[500] = -100
    with pytest.raises(FitError, match="no expectile"):
        Care().fit(returns, 0.05)
