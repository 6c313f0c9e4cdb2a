import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from riskmodels.backtesting import ForecastRecord, run_backtests


def duration(hits, starts=None, stops=None):
    record = ForecastRecord(hits, np.full(len(hits), 0.5), np.ones(len(hits)), 0.05)
    return run_backtests(record, starts, stops, tests="duration")["duration"]


def breached_on(days, n):
    return np.isin(np.arange(n), days)


def tight_search(function, start, args, disp):
    return optimize.fmin(function, start, args, xtol=1e-8, ftol=1e-10, disp=disp)


def scipy_ratio(hits):
    days = np.flatnonzero(hits) + 1
    complete = np.diff(days)
    censored = [days[0]] * int(not hits[0]) + [len(hits) - days[-1]] * int(not hits[-1])
    data = stats.CensoredData(complete, right=censored)
    weibull = stats.weibull_min(*stats.weibull_min.fit(data, floc=0, optimizer=tight_search))
    exponential = stats.expon(scale=(complete.sum() + sum(censored)) / len(complete))
    free, null = (
        law.logpdf(complete).sum() + law.logsf(censored).sum() for law in (weibull, exponential)
    )
    return 2 * (free - null)


@pytest.mark.parametrize(
    "hits",
    [
        np.random.default_rng(0).random(1000) < 0.05,
        breached_on([0, 9, 50, 51, 249], 250),
        breached_on([0, 30, 100], 250),
        breached_on([120, 121, 122, 123], 2500),
        breached_on([10, 30, 51, 70, 91], 100),
    ],
    ids=["independent", "no open spell", "one open spell", "one cluster", "nearly regular"],
)
def test_the_ratio_matches_scipys_censored_weibull_fit(hits):
    result, expected = duration(hits), scipy_ratio(hits)
    assert_allclose(result.statistic, expected, rtol=1e-7)
    assert_allclose(result.p_value, stats.chi2.sf(expected, 1), rtol=1e-6)


@pytest.mark.parametrize("rate", [0.01, 0.1, 0.9])
def test_the_search_always_converges(rate):
    rng = np.random.default_rng(1)
    starts = rng.integers(0, 99_000, 3000)
    stops = starts + rng.choice([10, 50, 250, 1000], starts.size)
    result = duration(rng.random(100_000) < rate, starts, stops)
    reasons = set(result.status[result.verdict == "not computable"])
    assert all(reason.endswith(("needs 3", "evenly spaced")) for reason in reasons)


def test_evenly_spaced_breaches_have_no_best_shape():
    result = duration(breached_on([10, 30, 50], 60))
    assert (result.verdict, result.status) == ("not computable", "all 3 breaches are evenly spaced")


def test_many_breaches_bring_a_caution():
    hits = np.random.default_rng(2).random(6500) < 0.05
    assert duration(hits).status == f"rejects too readily with {hits.sum()} breaches"
