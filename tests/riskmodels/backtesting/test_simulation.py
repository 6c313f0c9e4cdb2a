"""Simulated and exact p-values, against enumeration and against records drawn day by day."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from riskmodels.backtesting import BACKTESTS, ForecastRecord, run_backtests

# Kupiec's test is enumerated, and McNeil and Frey's resamples the record's own residuals.
OTHERWISE = {"kupiec", "mcneil_frey_standardised"}
SIMULATED = [name for name, test in BACKTESTS.items() if test.simulate and name not in OTHERWISE]


def end_to_end(record, days, **options):
    starts = np.arange(0, len(record), days)
    return run_backtests(record, starts, starts + days, **options)


def correct_record(runs, days, tail_prob, seed=0):
    """The same forecasts in every run, and losses with the Pareto tail that simulation assumes."""
    rng = np.random.default_rng(seed)
    var = np.tile(0.02 * rng.lognormal(0, 0.3, days), runs)
    pit = rng.random(var.size)
    depth = np.maximum(pit - (1 - tail_prob), 0) / tail_prob
    loss = (depth > 0) * (var + stats.genpareto.ppf(depth, 0.15, scale=0.85 * 0.3 * var))
    return ForecastRecord(loss, var, 1.3 * var, tail_prob, pit)


@pytest.mark.parametrize("name", SIMULATED)
def test_a_simulated_p_value_is_the_share_of_correct_records_that_look_worse(name):
    record = correct_record(4000, 100, 0.05)
    asymptotic = end_to_end(record, 100, tests=name)[name].p_value
    usable = np.flatnonzero(~np.isnan(asymptotic))
    ranked = usable[np.argsort(asymptotic[usable])]
    chosen = ranked[[usable.size // 20, usable.size // 2]]
    shares = np.array([np.mean(asymptotic[usable] <= p * (1 + 1e-9)) for p in asymptotic[chosen]])
    result = run_backtests(record, 100 * chosen, 100 * chosen + 100, tests=name, simulations=8000)
    error = np.sqrt(shares * (1 - shares) * 1.5 / usable.size)
    assert np.all(np.abs(result[name].p_value - shares) < 4 * error)


@pytest.mark.parametrize("name", ["christoffersen", "christoffersen_independence", "duration"])
def test_simulation_agrees_with_enumeration_where_ties_abound(name):
    days, p = 8, 0.3
    hits = np.array(list(product([0, 1], repeat=days)))
    record = ForecastRecord(hits.ravel(), np.full(hits.size, 0.5), np.ones(hits.size), p)
    result = end_to_end(record, days, tests=name, simulations=40_000)[name]
    usable = result.verdict != "not computable"
    chance, statistic = np.where(hits, p, 1 - p).prod(axis=1)[usable], result.statistic[usable]
    exact = (statistic >= statistic[:, None] - 1e-9) @ chance / chance.sum()
    assert_allclose(result.p_value[usable], exact, atol=0.012)


@pytest.mark.parametrize(("breaches", "as_extreme"), [(0, (0, 7)), (7, (0, 7)), (6, (0, 6))])
def test_exact_kupiec_adds_both_binomial_tails(breaches, as_extreme):
    record = ForecastRecord(np.arange(250) < breaches, [0.5] * 250, [1] * 250, 0.01)
    result = run_backtests(record, tests="kupiec", simulations=99)["kupiec"]
    # The ratios of 0, 6 and 7 breaches are 5.03, 3.56 and 5.50.
    law, (low, high) = stats.binom(250, 0.01), as_extreme
    assert_allclose(result.p_value, law.cdf(low) * (breaches != 7) + law.sf(high - 1))


@pytest.mark.parametrize(("name", "point"), [("z2", -0.75), ("ridge", -0.32)])
@pytest.mark.parametrize("simulations", [0, 20_000])
def test_acerbi_szekely_finds_the_five_percent_points_of_t5(name, point, simulations):
    var, es = 2.5706, 3.5216
    breaches = 10
    size = {"z2": (1 - point) * es * 6.25, "ridge": (es - var - point * es) * 6.25 + breaches * var}
    loss = np.where(np.arange(250) < breaches, size[name] / breaches, 0)
    record, test = ForecastRecord(loss, [var] * 250, [es] * 250, 0.025), f"acerbi_szekely_{name}"
    result = run_backtests(record, tests=test, simulations=simulations)[test]
    assert_allclose(result.statistic, point)
    assert 0.04 < result.p_value < 0.06


def test_four_residuals_are_too_few_to_resample():
    loss, name = np.r_[1.5, 2.5, 3, 4, 5, np.zeros(95)], "mcneil_frey_standardised"
    record = ForecastRecord(loss, [1] * 100, [2] * 100, 0.05)
    result = run_backtests(record, [1, 0], tests=name, simulations=99)[name]
    assert result.status.tolist() == ["4 breaches, needs 5", "only 5 breaches"]
    assert np.isnan(result.p_value).tolist() == [True, False]


def test_each_result_names_its_method_and_keeps_its_statistic():
    record = correct_record(1, 500, 0.05)
    plain, simulated = (run_backtests(record, tests=BACKTESTS, simulations=m) for m in (0, 99))
    methods = {name: (plain[name].p_value_method, simulated[name].p_value_method) for name in plain}
    assert methods == {
        **dict.fromkeys(SIMULATED, ("asymptotic", "simulated")),
        **dict.fromkeys(["fz0", "tick_loss", "es_ratio", "mae", "rmse"], (None, None)),
        "kupiec": ("asymptotic", "exact"),
        "mcneil_frey_standardised": ("asymptotic", "simulated"),
        "traffic_light": ("exact", "exact"),
        **dict.fromkeys(["mcneil_frey", "es_regression"], ("asymptotic", "asymptotic")),
    }
    assert all(plain[name].statistic == simulated[name].statistic for name in BACKTESTS)


@pytest.mark.parametrize("name", ["duration", "dynamic_quantile"])
def test_the_seed_decides_the_draws(name):
    record = correct_record(1, 500, 0.05)
    first, *others, again = (
        run_backtests(record, tests=name, simulations=999, seed=seed)[name].p_value.item()
        for seed in [*range(10), 0]
    )
    assert first == again
    assert len(set(others)) > 1


def test_too_few_testable_simulations_are_no_pass():
    record = ForecastRecord([1, 1, 0, 1, 0, 0, 0, 0], [0.5] * 8, [1] * 8, 0.001)
    result = run_backtests(record, tests="duration", simulations=99)["duration"]
    assert (result.verdict, result.status) == ("not computable", "only 0 simulations can be tested")
