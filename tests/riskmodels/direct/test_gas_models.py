"""The references here use the convention of Patton, Ziegel and Chen: VaR and ES are returns."""

import numpy as np
import pytest
from scipy import stats

from riskmodels.direct import GasHybrid, GasOneFactor, GasTwoFactor, gas_one_factor, gas_two_factor

P = 0.05
Z = stats.norm.isf(P)
VAR, ES = 0.01 * Z, 0.01 * stats.norm.pdf(Z) / P
COMMON = {"historical_var": VAR, "tail_prob": P}
ONE = {"a": VAR, "b": ES, "beta": 0.97, "gamma": 0.008, **COMMON}
HYBRID = {
    **ONE,
    "beta": 0.94,
    "delta": 0.03,
    "smallest_move": 1e-4,
    "typical_move": 0.005,
    **COMMON,
}
TWO = {"w_v": 0.03 * VAR, "w_e": 0.03 * ES, "b_v": 0.97, "b_e": 0.97, "historical_es": ES, **COMMON}
TWO |= {"a_vv": 0.06, "a_ve": 0.003, "a_ev": 0.05, "a_ee": 0.005}
MODELS = pytest.mark.parametrize(
    ("model", "true"),
    [(GasOneFactor(), ONE), (GasHybrid(), HYBRID), (GasTwoFactor(), TWO)],
    ids=["one factor", "hybrid", "two factor"],
)


def step(p, v, e, r):
    hit = r <= v
    if "w_v" in p:
        v_score, e_score = v * (hit - P), hit * r / P - e
        return (
            -p["w_v"] + p["b_v"] * v + p["a_vv"] * v_score + p["a_ve"] * e_score,
            -p["w_e"] + p["b_e"] * e + p["a_ev"] * v_score + p["a_ee"] * e_score,
        )
    kappa = p["beta"] * np.log(-v / p["a"]) + p["gamma"] * (hit * r / (P * e) - 1)
    if "delta" in p:
        kappa += p["delta"] * np.log(max(abs(r), p["smallest_move"]) / p["typical_move"])
    return -p["a"] * np.exp(kappa), -p["b"] * np.exp(kappa)


def simulate(parameters, n):
    """Normal returns with the model's VaR and ES, and those two as positive losses."""
    returns, path = [], [(-VAR, -ES)]
    for shock in np.random.default_rng(0).standard_normal(n):
        v, e = path[-1]
        returns.append(v + 0.01 * (v - e) / (ES - VAR) * (shock + Z))
        path.append(step(parameters, v, e, returns[-1]))
    return np.array(returns), -np.array(path).T


def fz0(returns, risk):
    v, e = -np.array(risk)[:, :-1]
    return np.mean((returns <= v) * (returns - v) / (P * e) + v / e + np.log(-e) - 1)


@MODELS
def test_the_recursion_agrees_with_plain_python(model, true):
    returns, expected = simulate(true, 1000)
    np.testing.assert_allclose(model.run(true, returns, P), expected, rtol=1e-5)


@MODELS
def test_a_long_simulation_is_recovered(model, true):
    returns, expected = simulate(true, 20_000)
    risk = model.run(model.fit(returns, P).parameters, returns, P)
    assert fz0(returns, risk) < fz0(returns, expected)
    assert np.abs(risk / expected - 1).mean() < 0.04


def test_the_one_factor_objective_is_the_fz0_loss():
    returns, expected = simulate(HYBRID, 1000)
    coefficients = np.array([[1], [ES / VAR], [0.94], [0.008], [0.03]]).repeat(9, axis=1)
    news = np.log(np.abs(returns).clip(min=1e-4) / 0.005)
    totals, _ = gas_one_factor._recurse(
        coefficients, gas_one_factor._log_losses(-returns / VAR), news, P
    )
    assert totals / 1000 == pytest.approx(fz0(returns / VAR, expected / VAR), rel=1e-10)


def test_the_two_factor_objective_is_the_fz0_loss():
    returns, expected = simulate(TWO, 1000)
    coefficients = np.array([[TWO[name]] * 9 for name in gas_two_factor._NAMES])
    coefficients[:2] /= VAR
    totals, _ = gas_two_factor._recurse(coefficients, ES / VAR, -returns / VAR, P)
    assert totals / 1000 == pytest.approx(fz0(returns / VAR, expected / VAR), rel=1e-10)


def test_es_that_would_cross_var_is_held_above_it_and_flagged():
    crossing = {**TWO, "a_vv": 0.5, "a_ev": 0.0, "a_ee": 0.0}
    risk = GasTwoFactor().run(crossing, np.array([0.0, -0.03]), P)
    assert risk.es[-1] == pytest.approx(1.01 * risk.var[-1])
    assert list(GasTwoFactor().at_limit(crossing, risk)) == [False, False, True]
