"""Many spans at once, against textbook formulas applied to one span at a time."""

from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy import stats

from riskmodels.backtesting import BACKTESTS, ForecastRecord, run_backtests

DAYS, TAIL_PROB = 1500, 0.05


def normal_forecasts(seed, days=DAYS, true_scale=1.0, blanks=0.0):
    rng = np.random.default_rng(seed)
    sigma, z = 0.01 * rng.lognormal(0, 0.3, days), true_scale * rng.normal(size=days)
    quantile = stats.norm.isf(TAIL_PROB)
    columns = {
        "loss": sigma * z,
        "var": sigma * quantile,
        "es": sigma * stats.norm.pdf(quantile) / TAIL_PROB,
        "pit": stats.norm.cdf(z),
    }
    for name in "var", "es", "pit":
        columns[name][rng.random(days) < blanks] = np.nan
    return columns


def run(columns, starts=None, stops=None):
    return run_backtests(ForecastRecord(tail_prob=TAIL_PROB, **columns), starts, stops)


def rows(results, index):
    return {
        name: {field: values[index] for field, values in asdict(result).items()}
        for name, result in results.items()
    }


def bernoulli_log_likelihood(hits, p=None):
    return stats.bernoulli.logpmf(hits, np.mean(hits) if p is None else p).sum()


def textbook(loss, var, es, pit):
    """For each test: n, breaches, statistic and p-value."""
    a, days, kept = TAIL_PROB, len(loss), ~np.isnan(var + es)
    loss, var, es, pit = loss[kept], var[kept], es[kept], pit[kept & ~np.isnan(pit)]
    hits = (loss > var).astype(int)
    n, x = len(hits), hits.sum()
    uc = 2 * (bernoulli_log_likelihood(hits) - bernoulli_log_likelihood(hits, a))
    after = [[today for before, today in pairwise(hits) if before == state] for state in (0, 1)]
    ind = 2 * (sum(map(bernoulli_log_likelihood, after)) - bernoulli_log_likelihood(hits[1:]))
    basel = x + days - n
    t = stats.ttest_1samp((loss - es)[loss > var], 0).statistic
    m, violations = len(pit), np.sum(pit > 1 - a)
    h = np.maximum(pit - (1 - a), 0) / a - a / 2
    u = np.sqrt(m) * h.mean() / np.sqrt(a * (1 / 3 - a / 4))
    g = [np.dot(h[j:], h[: m - j]) / (m - j) for j in range(6)]
    c = m * sum((g_j / g[0]) ** 2 for g_j in g[1:])
    y, v, e = -loss, -var, -es
    fz0 = np.mean(-hits * (v - y) / (a * e) + v / e + np.log(-e) - 1)
    return {
        "kupiec": (n, x, uc, stats.chi2.sf(uc, 1)),
        "christoffersen_independence": (n, x, ind, stats.chi2.sf(ind, 1)),
        "christoffersen": (n, x, uc + ind, stats.chi2.sf(uc + ind, 2)),
        "traffic_light": (days, basel, basel, stats.binom.sf(basel - 1, days, a)),
        "mcneil_frey": (n, x, t, stats.norm.sf(t)),
        "du_escanciano_unconditional": (m, violations, u, 2 * stats.norm.sf(abs(u))),
        "du_escanciano_conditional": (m, violations, c, stats.chi2.sf(c, 5)),
        "fz0": (n, x, fz0, np.nan),
        "tick_loss": (n, x, np.mean((a - hits) * (y - v)), np.nan),
    }


@pytest.mark.parametrize("blanks", [0.0, 0.05])
@pytest.mark.parametrize("true_scale", [1.0, 2.0])
def test_every_backtest_matches_its_textbook_formula(true_scale, blanks):
    columns = normal_forecasts(0, true_scale=true_scale, blanks=blanks)
    stops = np.tile(np.arange(DAYS, 250, -97), 2)
    starts = np.where(np.arange(stops.size) % 2, 0, stops - 250)
    results = run(columns, starts, stops)
    for i, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        expected = textbook(**{name: values[start:stop] for name, values in columns.items()})
        for name, r in results.items():
            actual = r.n[i], r.breaches[i], r.statistic[i], r.p_value[i]
            assert_allclose(actual, expected[name], rtol=1e-9, atol=1e-12, err_msg=name)


def test_a_span_depends_on_its_own_days_alone_to_the_last_bit():
    columns = normal_forecasts(1, blanks=0.02)
    columns["loss"][[3, 1490]] = 1e30, np.inf
    columns["var"][5], columns["es"][5] = 0, 0
    rng = np.random.default_rng(2)
    starts = np.r_[rng.integers(0, DAYS, 60), 0, DAYS - 2, DAYS]
    stops = np.minimum(starts + rng.choice([0, 1, 3, 7, 40, 250, 900], starts.size), DAYS)
    together = run(columns, starts, stops)
    for i, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        alone = run({name: values[start:stop] for name, values in columns.items()})
        assert_equal(rows(together, i), rows(alone, 0))


def test_mcneil_frey_survives_a_spread_far_below_the_mean():
    loss = 1 + 1e-9 * np.random.default_rng(3).normal(size=50)
    result = run_backtests(ForecastRecord(loss, [0.25] * 50, [0.5] * 50, 0.05))["mcneil_frey"]
    assert_allclose(result.statistic, stats.ttest_1samp(loss - 0.5, 0).statistic, rtol=1e-9)


def test_every_short_span_has_either_a_number_or_a_reason():
    starts, stops = np.triu_indices(41)
    results = run(normal_forecasts(4, days=40, true_scale=5, blanks=0.1), starts, stops)
    for name, result in results.items():
        blocked = result.verdict == "not computable"
        assert np.array_equal(blocked, np.isnan(result.statistic))
        assert np.array_equal(blocked | (result.verdict == "score"), np.isnan(result.p_value))
        assert blocked[starts == stops].all()
        assert not any(status.startswith(("ok", "statistic")) for status in result.status[blocked])


def test_missing_forecasts_count_against_the_traffic_light_alone():
    columns = normal_forecasts(5, days=250)
    columns["var"][:] = np.nan
    results = run(columns)
    light = results.pop("traffic_light")
    assert (light.verdict, light.status) == ("red", "breaches include 250 days with no forecast")
    assert {(r.n.item(), r.verdict.item()) for r in results.values()} == {(0, "not computable")}


def test_a_loss_equal_to_var_is_no_breach():
    assert ForecastRecord([1, 2, 3], [2] * 3, [2] * 3, 0.05).breach.tolist() == [False, False, True]


def test_correct_forecasts_are_rarely_rejected_and_understated_ones_nearly_always():
    stops = 2500 * np.arange(1, 301)
    correct, understated = (
        run(normal_forecasts(6, stops[-1], scale), stops - 2500, stops) for scale in (1.0, 1.3)
    )
    for name in BACKTESTS.keys() - {"traffic_light", "fz0", "tick_loss"}:
        assert 0.01 <= np.mean(correct[name].verdict == "reject") <= 0.09, name
    for name in "kupiec", "christoffersen", "mcneil_frey", "du_escanciano_unconditional":
        assert np.mean(understated[name].verdict == "reject") > 0.95, name


def test_no_spans_give_empty_results():
    assert {r.status.shape for r in run(normal_forecasts(7), [], []).values()} == {(0,)}
