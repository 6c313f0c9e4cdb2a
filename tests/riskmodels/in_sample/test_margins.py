"""The bootstrap test of a margin, on returns whose law is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.conventions import FitError
from riskmodels.distributions import SkewedT
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample.margins import cramer_von_mises
from riskmodels.volatility import Garch

LAW = SkewedT(7, -0.1)


def history_of(shocks):
    variance, returns = 1e-4, []
    for z in shocks:
        returns.append(np.sqrt(variance) * z)
        variance = 3e-6 + 0.07 * returns[-1] ** 2 + 0.9 * variance
    return ReturnHistory.of(pd.Series(returns, pd.date_range("2000-01-01", periods=len(returns))))


def simulated(seed, size=600):
    return history_of(LAW.quantile(np.random.default_rng(seed).random(size)))


def refitted_in_full(history):
    z = Garch().run(Garch().fit(history.returns).parameters, history.returns)
    z = z.standardise(history.returns)[1:]
    return stats.cramervonmises(z, SkewedT.fit(z).cdf)


def test_the_p_value_is_that_of_whole_paths_simulated_and_refitted():
    null = np.array([refitted_in_full(simulated(seed)).statistic for seed in range(150)])
    history = simulated(np.argsort(null)[120])
    ours, usual = cramer_von_mises(Garch(), SkewedT, history, 199, 0), refitted_in_full(history)
    assert ours.statistic == pytest.approx(usual.statistic)
    assert ours.p_value == pytest.approx(0.2, abs=0.1)
    assert usual.pvalue > 0.5


def test_a_law_with_two_peaks_is_rejected():
    rng = np.random.default_rng(0)
    shocks = 0.8 * rng.choice([-1, 1], 600) + 0.6 * rng.standard_t(5, 600) * 0.6**0.5
    assert cramer_von_mises(Garch(), SkewedT, history_of(shocks), 19, 0).p_value == 0.05


@pytest.mark.parametrize("name", ["ewma", "tqml"])
def test_a_filter_that_is_fitted_otherwise_has_no_test(name):
    with pytest.raises(FitError, match="normal quasi-likelihood"):
        cramer_von_mises(FILTERS[name], SkewedT, simulated(0), 19, 0)
