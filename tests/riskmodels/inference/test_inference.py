import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from statsmodels.regression.linear_model import OLS

from riskmodels.conventions import FitError
from riskmodels.inference import compare_sharpe_ratios, regress, snooping_tests

NOISE = np.random.default_rng(0).normal(0, 0.04, (300, 20))


@pytest.mark.parametrize("columns", [0, 3])
def test_regressions_follow_newey_and_west_with_five_lags_for_300_periods(columns):
    x = NOISE[:, 1 : 1 + columns]
    y = 0.01 + x.sum(axis=1) + NOISE[:, 0] + 0.5 * np.roll(NOISE[:, 0], 1)
    fit = OLS(y, np.column_stack([np.ones(300), x])).fit(
        cov_type="HAC", cov_kwds={"maxlags": 5}, use_t=True
    )
    expected = fit.params, fit.bse, fit.tvalues, fit.pvalues, fit.mse_resid**0.5, fit.rsquared_adj
    for found, value in zip(vars(regress(y, x)).values(), expected, strict=True):
        assert found == pytest.approx(value, rel=1e-12, abs=1e-15)


def test_the_sharpe_error_is_jobson_and_korkies_on_normal_returns():
    covariance = [[1, 0.6], [0.6, 1]]
    first, second = np.random.default_rng(1).multivariate_normal([0.8, 0.3], covariance, 20_000).T
    variance = 2 - 2 * 0.6 + (0.8**2 + 0.3**2 - 2 * 0.8 * 0.3 * 0.6**2) / 2
    test = compare_sharpe_ratios(first, 7 * second, block=2, draws=9)
    assert test.difference == pytest.approx(0.5, abs=0.02)
    assert test.standard_error == pytest.approx(np.sqrt(variance / 20_000), rel=0.02)
    assert test.p_value == 0.1


def test_the_sharpe_test_keeps_its_size_on_dependent_fat_tailed_returns():
    shocks = np.random.default_rng(2).standard_t(5, (400, 2, 121))
    samples = 0.2 + shocks[..., 1:] + 0.3 * shocks[..., :-1]
    p_values = [
        compare_sharpe_ratios(*pair, draws=99, seed=i).p_value for i, pair in enumerate(samples)
    ]
    assert np.mean(np.array(p_values) <= 0.1) == pytest.approx(0.1, abs=0.04)


def test_the_best_of_many_must_beat_the_search_too():
    lucky = pd.DataFrame(NOISE - NOISE.mean(axis=0)).add_prefix("s")
    lucky["s7"] += 2 * regress(lucky["s7"]).standard_error[0]
    assert max(snooping_tests(lucky[["s7"]], draws=199).p_values.values()) < 0.06
    among_all = snooping_tests(lucky.assign(idle=0.0), draws=199)
    assert among_all.best == "s7"
    # The chance that the best of 20 independent normal means does as well.
    errors = np.array([regress(lucky[name]).standard_error[0] for name in lucky])
    expected = {"reality_check": 1 - ndtr(2 * errors[7] / errors).prod(), "spa": 1 - ndtr(2) ** 20}
    assert among_all.p_values == pytest.approx(expected, abs=0.1)  # Three errors of 199 draws.
    assert max(snooping_tests(lucky, -0.01, draws=199).p_values.values()) < 0.01
    assert snooping_tests(lucky, np.full(300, 0.01), draws=99).p_values["spa"] == 1


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: regress(np.zeros(30)), "never vary"),
        (lambda: regress(NOISE[:, 0], NOISE[:, [1, 1]]), "mix of the others"),
        (lambda: regress(NOISE[:, 0], 2 * NOISE[:, 0]), "exactly"),
        (lambda: compare_sharpe_ratios(NOISE[:, 0], 2 * NOISE[:, 0]), "move as one"),
        (lambda: compare_sharpe_ratios(*NOISE[:20, :2].T), "needs 24"),
        (lambda: snooping_tests(pd.DataFrame(NOISE[:, 0]), NOISE[:, 0]), "no strategy differs"),
    ],
)
def test_a_test_that_does_not_exist_says_why(attempt, words):
    with pytest.raises(FitError, match=words):
        attempt()
