import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, norm, t
from statsmodels.regression.linear_model import OLS

from riskmodels.conventions import FitError
from riskmodels.inference import regress
from riskmodels.inference.hurdles import t_hurdles
from riskmodels.inference.spanning import spanning_tests


def noise(periods, strategies):
    return pd.DataFrame(np.random.default_rng(2).normal(size=(periods, strategies)))


def test_independent_strategies_must_pass_bonferronis_and_sidaks_hurdles():
    hurdles = t_hurdles(noise(600, 10), block=1, draws=999)
    assert hurdles["single"] == pytest.approx(t.isf(0.025, 599))
    assert hurdles["holm"] == pytest.approx(t.isf(0.0025, 599))
    assert hurdles["reality_check"] == pytest.approx(norm.isf((1 - 0.95**0.1) / 2), abs=0.15)
    assert hurdles["fdp_stepm"] == hurdles["reality_check"]


def test_copies_of_one_strategy_are_one_try_to_the_bootstrap():
    copies = pd.concat([noise(600, 1)] * 10, axis=1, ignore_index=True)
    assert t_hurdles(copies, block=1, draws=999)["reality_check"] == pytest.approx(1.96, abs=0.15)


def test_discoveries_lower_the_stepwise_hurdles():
    returns = noise(200, 40) + np.linspace(0, 0.6, 40)
    hurdles = t_hurdles(returns, block=1, draws=499)
    sizes = np.abs([regress(returns[one]).t_statistic[0] for one in returns])
    p_values = 2 * t.sf(sizes, 199)
    by = false_discovery_control(p_values, method="by") <= 0.05
    holm = np.cumprod(np.sort(p_values) <= 0.05 / np.arange(40, 0, -1)).sum()
    assert (sizes > hurdles["benjamini_yekutieli"]).tolist() == by.tolist()
    assert 19 < holm == sum(sizes > hurdles["holm"]) < 40
    assert hurdles["fdp_stepm"] < hurdles["holm"] - 0.4 < hurdles["reality_check"]


def test_a_short_sample_has_no_hurdles():
    with pytest.raises(FitError, match="needs 24"):
        t_hurdles(noise(23, 3))


@pytest.mark.parametrize("count", [1, 3])
def test_spanning_tests_against_sharpe_ratios_and_restricted_fits(count):
    draws = noise(120, count + 1).to_numpy() + 0.2
    factors, y = draws[:, 1:], draws[:, 0] + 0.4 * draws[:, 1]
    tests = spanning_tests(y, factors).tests

    def squared_sharpe(returns):
        mean = returns.mean(axis=0)
        return mean @ np.linalg.solve(np.atleast_2d(np.cov(returns.T, bias=True)), mean)

    gain = (1 + squared_sharpe(np.column_stack([y, factors]))) / (1 + squared_sharpe(factors)) - 1
    assert tests["grs"][0] == pytest.approx((120 - count - 1) * gain)
    plain = OLS(y, np.column_stack([np.ones(120), factors])).fit()
    assert tests["f1"][1] == pytest.approx(plain.pvalues[0])
    robust = plain.model.fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    assert tests["gmm"][1] == pytest.approx(robust.pvalues[0])
    f2 = OLS(y, factors).fit().f_test((np.ones((1, count)), [1]))
    assert tests["f2"] == pytest.approx((f2.fvalue, f2.pvalue))
