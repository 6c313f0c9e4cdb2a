"""Many spans at once, against textbook formulas applied to one span at a time."""

from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_equal
from scipy import optimize, sparse, stats

from riskmodels.backtesting import BACKTESTS, DEFAULT_TESTS, ForecastRecord, run_backtests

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


def run(columns, starts=None, stops=None, tests=BACKTESTS, **options):
    record = ForecastRecord(tail_prob=TAIL_PROB, **columns)
    return run_backtests(record, starts, stops, tests=tests, **options)


def rows(results, index):
    return {
        name: {
            field: values if field == "p_value_method" else values[index]
            for field, values in asdict(result).items()
        }
        for name, result in results.items()
    }


def bernoulli_log_likelihood(hits, p=None):
    return stats.bernoulli.logpmf(hits, np.mean(hits) if p is None else p).sum()


def lag_regression(error, forecast, lags):
    past = [error[lags - lag : -lag] for lag in range(1, lags + 1)]
    return sm.OLS(error[lags:], np.column_stack([np.ones(len(past[0])), *past, forecast[lags:]]))


def wald(model, null):
    test = model.fit().wald_test((np.eye(len(null)), null), use_f=False, scalar=True)
    return test.statistic, test.pvalue


def es_regression(y, e):
    """On returns, with the quantile regression as a linear programme."""
    a, y, x = TAIL_PROB, y / -e, np.column_stack([1 / -e, -np.ones(len(e))])
    dual = optimize.linprog(-y, A_eq=sparse.csr_array(x.T), b_eq=[0, 0], bounds=(a - 1, a))
    q = x @ -dual.eqlin.marginals
    return wald(sm.OLS(q + (y <= q) * (y - q) / a, x), [0, 1])


def acerbi_szekely(var, es, hits, loss):
    """Cumulants from scipy's generalised Pareto law, and p-values from its Pearson type III."""
    a, n, x = TAIL_PROB, len(var), hits.sum()
    gap = 1 - var / es
    excess = stats.genpareto(0.15, scale=0.85)
    e1, e2, e3 = (excess.moment(k) * gap**k for k in (1, 2, 3))
    floor = 1 - gap
    ratio = floor + e1, floor**2 + 2 * floor * e1 + e2
    ratio += (floor**3 + 3 * floor**2 * e1 + 3 * floor * e2 + e3,)

    def outcome(z, divisor, m1, m2, m3):
        variance, third = np.sum(m2 - m1**2), np.sum(m3 - 3 * m1 * m2 + 2 * m1**3)
        law = stats.pearson3(third / variance**1.5, scale=np.sqrt(variance) / divisor)
        return n, x, z, law.sf(-z)

    total = np.sum(hits * loss / es)
    ridge = np.mean((es - var - np.maximum(loss - var, 0) / a) / es)
    return {
        "acerbi_szekely_z1": outcome(1 - total / x, x, *(m[hits == 1] for m in ratio)),
        "acerbi_szekely_z2": outcome(1 - total / (n * a), n * a, *(a * m for m in ratio)),
        "acerbi_szekely_ridge": outcome(ridge, n * a, a * e1, a * e2, a * e3),
    }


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
    scaled = stats.ttest_1samp((loss / es)[loss > var], 1).statistic
    m, violations = len(pit), np.sum(pit > 1 - a)
    h = np.maximum(pit - (1 - a), 0) / a - a / 2
    u = np.sqrt(m) * h.mean() / np.sqrt(a * (1 / 3 - a / 4))
    g = [np.dot(h[j:], h[: m - j]) / (m - j) for j in range(6)]
    c = m * sum((g_j / g[0]) ** 2 for g_j in g[1:])
    y, v, e = -loss, -var, -es
    fz0 = np.mean(-hits * (v - y) / (a * e) + v / e + np.log(-e) - 1)
    dq = np.sum(lag_regression(hits - a, v, 4).fit().fittedvalues ** 2) / (a * (1 - a))
    gr_var = wald(lag_regression(hits - a, v, 1), [0, 0, 0])
    gr_es = wald(lag_regression(hits * y / (a * e) - 1, e, 1), [0, 0, 0])
    k = np.array([a - hits, e - v + hits * (v - y) / a])
    cal = n * k.mean(axis=1) @ np.linalg.solve(k @ k.T / n, k.mean(axis=1))
    mz = sm.OLS((loss - es)[loss > var], np.ones(x)).fit()
    return {
        **acerbi_szekely(var, es, hits, loss),
        "dynamic_quantile": (n, x, dq, stats.chi2.sf(dq, 6)),
        "generalised_residual_var": (n, x, *gr_var),
        "generalised_residual_es": (n, x, *gr_es),
        "conditional_calibration": (n, x, cal, stats.chi2.sf(cal, 2)),
        "es_regression": (n, x, *es_regression(y, e)),
        "mincer_zarnowitz": (n, x, mz.tvalues[0], mz.pvalues[0]),
        "violation_residual": (n, x, *stats.ttest_1samp((loss / es)[loss > var], 1)),
        "es_ratio": (n, x, np.mean((loss / es)[loss > var]) - 1, np.nan),
        "mae": (n, x, np.mean(hits * np.abs(loss - es)), np.nan),
        "rmse": (n, x, np.sqrt(np.mean(hits * (loss - es) ** 2)), np.nan),
        "kupiec": (n, x, uc, stats.chi2.sf(uc, 1)),
        "christoffersen_independence": (n, x, ind, stats.chi2.sf(ind, 1)),
        "christoffersen": (n, x, uc + ind, stats.chi2.sf(uc + ind, 2)),
        "traffic_light": (days, basel, basel, stats.binom.sf(basel - 1, days, a)),
        "mcneil_frey": (n, x, t, stats.norm.sf(t)),
        "mcneil_frey_standardised": (n, x, scaled, stats.norm.sf(scaled)),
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
    results = run(columns, starts, stops, BACKTESTS.keys() - {"duration"})  # has its own file
    for i, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        expected = textbook(**{name: values[start:stop] for name, values in columns.items()})
        for name, r in results.items():
            actual = r.n[i], r.breaches[i], r.statistic[i], r.p_value[i]
            assert_allclose(actual, expected[name], rtol=1e-9, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("simulations", [0, 39])
def test_a_span_depends_on_its_own_days_alone_to_the_last_bit(simulations):
    columns = normal_forecasts(1, blanks=0.02)
    columns["loss"][[3, 1490]] = 1e30, np.inf
    columns["var"][5], columns["es"][5] = 0, 0
    rng = np.random.default_rng(2)
    starts = np.r_[rng.integers(0, DAYS, 60), 0, DAYS - 2, DAYS]
    stops = np.minimum(starts + rng.choice([0, 1, 3, 7, 40, 250, 900], starts.size), DAYS)
    together = run(columns, starts, stops, simulations=simulations)
    for i, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        own_days = {name: values[start:stop] for name, values in columns.items()}
        alone = run(own_days, simulations=simulations)
        assert_equal(rows(together, i), rows(alone, 0))


def test_mcneil_frey_survives_a_spread_far_below_the_mean():
    loss = 1 + 1e-9 * np.random.default_rng(3).normal(size=50)
    result = run_backtests(ForecastRecord(loss, [0.25] * 50, [0.5] * 50, 0.05))["mcneil_frey"]
    assert_allclose(result.statistic, stats.ttest_1samp(loss - 0.5, 0).statistic, rtol=1e-9)


def test_every_short_span_has_either_a_number_or_a_reason():
    starts, stops = np.triu_indices(41)
    results = run(normal_forecasts(4, days=40, true_scale=5, blanks=0.1), starts, stops)
    for result in results.values():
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
        run(normal_forecasts(6, stops[-1], scale), stops - 2500, stops, DEFAULT_TESTS)
        for scale in (1.0, 1.3)
    )
    for name in set(DEFAULT_TESTS) - {"traffic_light", "fz0", "tick_loss"}:
        assert 0.01 <= np.mean(correct[name].verdict == "reject") <= 0.09, name
    for name in "kupiec", "christoffersen", "mcneil_frey", "du_escanciano_unconditional":
        assert np.mean(understated[name].verdict == "reject") > 0.95, name


def test_the_default_tests_run_unless_others_are_named():
    assert tuple(run(normal_forecasts(7), tests=None)) == DEFAULT_TESTS


def test_a_constant_var_costs_the_regressions_a_degree_of_freedom():
    columns = normal_forecasts(8) | {"var": np.full(DAYS, 0.017), "es": np.full(DAYS, 0.022)}
    results, error = run(columns), (columns["loss"] > 0.017) - TAIL_PROB
    model = lag_regression(error, columns["var"], 4)
    explained = np.sum(sm.OLS(model.endog, model.exog[:, :-1]).fit().fittedvalues ** 2)
    expected = stats.chi2.sf(explained / (TAIL_PROB * (1 - TAIL_PROB)), 5)
    assert_allclose(results["dynamic_quantile"].p_value, expected)
    _, expected = wald(sm.OLS(error[1:], sm.add_constant(error[:-1])), [0, 0])
    assert_allclose(results["generalised_residual_var"].p_value, expected)
    assert results["es_regression"].status == "ES is the same on all 1500 days"


@pytest.mark.parametrize("seed", range(10))
def test_es_regression_is_exact_on_stepped_forecasts_and_rounded_losses(seed):
    rng = np.random.default_rng(seed)
    es = np.repeat(rng.uniform(0.015, 0.03, 3), [101, 93, 117])
    loss = np.round(0.012 * rng.standard_t(4, es.size), 3)
    result = run({"loss": loss, "var": 0.7 * es, "es": es})["es_regression"]
    assert_allclose(result.statistic, es_regression(-loss, -es)[0], rtol=1e-8)


@pytest.mark.parametrize("simulations", [0, 39])
def test_no_spans_give_empty_results(simulations):
    results = run(normal_forecasts(7), [], [], simulations=simulations)
    assert {r.status.shape for r in results.values()} == {(0,)}
