import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar, nnls

from riskmodels.conventions import FitError
from riskmodels.news.mixes import Mixing, mix_returns, mix_weights
from riskmodels.portfolios.risk_parity import risk_parity

MONTHS = pd.date_range("2000", periods=60, freq="BME")


@pytest.fixture(scope="module")
def mixed():
    """Each factor's score foretells its next return."""
    generator = np.random.default_rng(1)
    scores = pd.DataFrame(generator.normal(size=(60, 3)), MONTHS, list("abc"))
    noise = generator.normal(0.004, [0.02, 0.03, 0.05], (60, 3))
    factors = 0.01 * scores.shift().fillna(0) + noise
    news = pd.Series(generator.normal(0.004, 0.01, 60), MONTHS, name="SENT_1")
    weights = mix_weights(news, factors, factors, scores, MONTHS, Mixing())
    return factors.join(news), scores, weights


def weights_of(mixed, strategy, row=50):
    return mixed[2][(mixed[2]["strategy"] == strategy) & (mixed[2]["date"] == MONTHS[row])]


def test_minimum_variance_uses_all_months_so_far(mixed):
    past = mixed[0][:51]
    for column, returns in (("weight", past), ("benchmark_weight", past[list("abc")])):
        root = np.linalg.cholesky(returns.cov())
        best = nnls(root.T, np.linalg.solve(root, np.ones(len(root))))[0]
        found = weights_of(mixed, "minimum_variance")[column][: len(root)]
        assert found.to_numpy() == pytest.approx(best / best.sum(), abs=1e-5)


def test_risk_parity_shares_the_variance_equally(mixed):
    weights = weights_of(mixed, "risk_parity")["weight"].to_numpy()
    shares = weights * (mixed[0][:51].cov().to_numpy() @ weights)
    assert shares / shares.sum() == pytest.approx([0.25] * 4)
    with pytest.raises(FitError, match="no risk"):
        risk_parity(np.outer([1, -2, 3], [1, -1]))


def test_timing_maximises_the_past_utility(mixed):
    returns, scores = mixed[0][list("abc")][:51], mixed[1][:51]
    x = scores.sub(scores.mean(axis=1), axis=0).div(scores.std(axis=1), axis=0)

    def loss(theta):
        earned = ((1 + theta * x.shift()) / 3 * returns)[1:].sum(axis=1)
        return 5 / 2 * earned.var() - earned.mean()

    expected = (1 + minimize_scalar(loss).x * x.iloc[-1]) / 3
    assert weights_of(mixed, "timing")["weight"].tolist() == pytest.approx(
        expected.tolist(), rel=1e-5
    )


def test_weights_earn_the_next_month_from_the_37th(mixed):
    returns = mix_returns(mixed[2], mixed[0], 0.001).set_index(["strategy", "date"])
    assert returns.loc["equal"].index[0] == MONTHS[36]
    before, held = (weights_of(mixed, "risk_parity", row)["weight"].to_numpy() for row in (49, 50))
    month = returns.loc["risk_parity", MONTHS[51]]
    assert month["simple_return"] == pytest.approx(held @ mixed[0].iloc[51])
    assert month["simple_return"] - month["net_return"] == pytest.approx(
        0.002 * sum(abs(held - before))
    )
    timing = returns.loc["timing"]
    assert timing["simple_return"].mean() > 2 * abs(timing["benchmark_return"].mean())
