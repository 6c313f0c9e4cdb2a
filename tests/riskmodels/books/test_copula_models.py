"""The copula models that a book runs on request, and the choice of their margins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.books import Book, Method, forecast_book
from riskmodels.books.sample import EstimationWindow
from riskmodels.dependence import GasStudentCopula, StudentCopula
from riskmodels.series.panel import Panel
from riskmodels.volatility import Gjr

METHOD = Method(window=400, tail_probs=(0.025,))


def prices():
    """A and B move together at first, and against each other later."""
    halves = [StudentCopula(rho, 5).sample(210, seed=1) for rho in (0.6, -0.5)]
    returns = np.column_stack([np.vstack(halves), np.random.default_rng(0).random(420)])
    levels = 100 * (1 + 0.01 * stats.t.ppf(returns, 6)).cumprod(axis=0)
    return pd.DataFrame(levels, pd.bdate_range("2019-01-01", periods=420), list("ABC"))


PRICES = prices()


def forecast(models, markets="AB", method=METHOD):
    weights = pd.DataFrame(0.5, PRICES.index[:1], list(markets))
    day = PRICES.index[-1]
    return forecast_book(Book(weights, Panel.from_levels(PRICES)), day, day, method, models)


def test_the_gas_copula_agrees_with_plain_simulation_at_its_latest_correlation():
    made = forecast(["t-copula-gas"])
    fitted = made.parameters.set_index("parameter")["value"]
    copula = GasStudentCopula(**fitted[["alpha", "beta", "rho", "nu"]])
    sample = EstimationWindow(PRICES[["A", "B"]].pct_change()[1:], METHOD.window)
    rho = copula.run(*sample.uniforms.T)["rho"].iloc[-1]
    assert rho < -0.2

    draws = StudentCopula(rho, copula.nu).sample(100_000, seed=2).T
    z = np.array([law.quantile(u) for law, u in zip(sample.skewed_t, draws, strict=True)])
    losses = -0.5 * (sample.garch.mean[-1].sum() + sample.garch.sigma[-1] @ z)
    tail = np.sort(losses)[-2500:]
    expected = [tail[0], tail.mean()]
    assert made.risk.loc[0, ["var", "es"]].tolist() == pytest.approx(expected, rel=0.03)


def test_the_gas_copula_refuses_three_markets_and_its_remedy_takes_them():
    refused, remedy = forecast(["t-copula-gas", "t-copula-dcc"], "ABC").risk.itertuples()
    assert np.isnan(refused.es)
    assert "two markets, not 3: use t-copula-dcc" in refused.status
    assert remedy.es > 0


def test_the_symmetric_t_copula_lies_between_the_normal_and_the_asymmetric_one():
    models = ["normal-copula-dcc", "t-copula-symmetric-dcc", "t-copula-dcc"]
    fitted = forecast(models).parameters.pivot(index="model", columns="parameter", values="value")
    assert fitted.loc["t-copula-symmetric-dcc", "g"] == 0
    assert np.diff(fitted.loc[models, "log_likelihood"]).min() > -1e-4


def test_a_markets_own_filter_reaches_the_copula_models_alone():
    own = replace(METHOD, copula_filters=(("A", "gjr"), ("not held", "egarch")))
    models = ["normal-copula-dcc", "normal-dcc"]
    moved = forecast(models, method=own).risk["es"] != forecast(models).risk["es"]
    assert moved.tolist() == [True, False]

    returns = PRICES[["A", "B"]].pct_change()[1:401]
    sample = EstimationWindow(returns, 400, own.copula_filters)
    expected = [Gjr().fit(returns["A"].to_numpy()).parameters, sample.garch.parameters[1]]
    assert sample.copula_margins.parameters == expected
