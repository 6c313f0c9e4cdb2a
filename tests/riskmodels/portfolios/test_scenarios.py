import numpy as np
import pandas as pd
import pytest

from riskmodels.conventions import FitError
from riskmodels.portfolios import copula_scenarios, filtered_scenarios


@pytest.fixture(scope="module")
def truth():
    """GARCH returns with correlated t shocks that end in a storm, and tomorrow's volatility."""
    rng = np.random.default_rng(0)
    normal = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 2000)
    shocks = normal * np.sqrt(3 / rng.chisquare(5, (2000, 1)))
    shocks[-4:, 0] = [3, -3, 3, -3]
    variance, rows = np.full(2, 1e-4), []
    for shock in shocks:
        rows.append(shock * np.sqrt(variance))
        variance = 3e-6 + 0.1 * rows[-1] ** 2 + 0.87 * variance
    return pd.DataFrame(rows, columns=["A", "B"]), np.sqrt(variance)


@pytest.mark.parametrize("make", [filtered_scenarios, copula_scenarios])
def test_scenarios_have_tomorrows_volatility_and_the_windows_mean(truth, make):
    returns, tomorrow = truth
    scenarios = make(returns)
    assert tomorrow[0] > 2 * returns["A"].std()
    assert scenarios.std().tolist() == pytest.approx(tomorrow, rel=0.15)
    assert scenarios.mean().tolist() == pytest.approx(returns.mean().tolist())


def test_copula_draws_are_seeded_and_crash_together_like_the_true_t(truth):
    returns = truth[0].iloc[:-4]
    draws = copula_scenarios(returns, 100_000, seed=1)
    assert draws.equals(copula_scenarios(returns, 100_000, seed=1))
    assert draws.corr().iloc[0, 1] == pytest.approx(0.6, abs=0.05)
    # At this correlation the chance is 0.33 under t(5), and 0.19 under the normal copula.
    both = (draws <= draws.quantile(0.0099)).all(axis=1).mean() / 0.01
    assert both == pytest.approx(0.33, abs=0.05)


def test_a_market_that_cannot_be_filtered_is_named(truth):
    with pytest.raises(FitError, match=r"^B: "):
        filtered_scenarios(truth[0].assign(B=0.0))
