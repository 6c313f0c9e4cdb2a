"""Published and worked figures, and the cases in which a test has nothing to say."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from riskmodels.backtesting import ForecastRecord, run_backtests

ES_TESTS = ["mcneil_frey", "du_escanciano_unconditional", "du_escanciano_conditional"]


def breached_on(days, n, tail_prob):
    days = list(days)
    loss, pit = np.zeros(n), np.full(n, 0.5)
    loss[days] = np.linspace(0.021, 0.04, len(days))
    pit[days] = 1 - tail_prob * np.linspace(0.9, 0.1, len(days))
    return ForecastRecord(loss, np.full(n, 0.02), np.full(n, 0.03), tail_prob, pit)


def assert_not_computable(result, status):
    assert (result.verdict.item(), result.status.item()) == ("not computable", status)
    assert np.isnan([result.statistic, result.p_value]).all()


@pytest.mark.parametrize(
    ("n", "breaches", "tail_prob", "p_value"),
    [
        (522, 27, 0.05, 0.857),
        (522, 28, 0.05, 0.706),
        (522, 34, 0.05, 0.129),
        (522, 39, 0.05, 0.015),
        (9783, 95, 0.01, 0.773),
        (9783, 116, 0.01, 0.073),
        (9783, 459, 0.05, 0.158),
        (9783, 1000, 0.10, 0.466),
        (7464, 91, 0.01, 0.066),
        (7464, 371, 0.05, 0.907),
    ],
)
def test_published_kupiec_p_values(n, breaches, tail_prob, p_value):
    result = run_backtests(breached_on(range(breaches), n, tail_prob))["kupiec"]
    assert result.p_value == pytest.approx(p_value, abs=0.001)


@pytest.mark.parametrize(
    ("breaches", "repeats", "tail_prob", "ratios", "p_values"),
    [
        (3, 0, 0.01, [1.1262, 0.0347], [0.289, 0.852, 0.560]),
        (8, 1, 0.01, [1.2861, 2.6440], [0.257, 0.104, 0.140]),
        (11, 0, 0.01, [4.9036, 0.4745], [0.027, 0.491, 0.068]),
        (7, 1, 0.01, [0.5539, 3.1664], [0.457, 0.075, 0.156]),
        (32, 1, 0.05, [1.3137, 0.6429], [0.252, 0.424, 0.376]),
        (6, 0, 0.01, [0.1123, 0.1398], [0.738, 0.709, 0.882]),
    ],
)
def test_coverage_over_522_days(breaches, repeats, tail_prob, ratios, p_values):
    days = [10 * (i + 1) for i in range(breaches - repeats)] + [11] * repeats
    names = ["kupiec", "christoffersen_independence", "christoffersen"]
    results = run_backtests(breached_on(days, 522, tail_prob), tests=names).values()
    assert_allclose([r.statistic.item() for r in results], [*ratios, sum(ratios)], atol=1e-4)
    # The published p-values are good to 0.002: a ratio of 0.6429 gives 0.4227, printed as 0.424.
    assert_allclose([r.p_value.item() for r in results], p_values, atol=0.002)


def test_clustered_breaches_pass_coverage_and_fail_independence():
    record = breached_on([49, 50, 119, 199, 200], 250, 0.01)
    names = ["kupiec", "christoffersen_independence", "christoffersen"]
    results = run_backtests(record, tests=names).values()
    assert_allclose([r.statistic.item() for r in results], [1.9568, 9.8947, 11.8515], atol=5e-5)
    assert [r.verdict.item() for r in results] == ["pass", "reject", "reject"]
    assert run_backtests(record, significance=0.001)["christoffersen"].verdict == "pass"


@pytest.mark.parametrize(("tail_prob", "amber", "red"), [(0.01, 5, 10), (0.025, 11, 17)])
def test_basel_zones_over_250_days(tail_prob, amber, red):
    starts = np.arange(20, -1, -1)
    result = run_backtests(breached_on(range(20), 270, tail_prob), starts, starts + 250)
    light = result["traffic_light"]
    assert light.statistic.tolist() == list(range(21))
    zones = ["green"] * amber + ["amber"] * (red - amber) + ["red"] * (21 - red)
    assert light.verdict.tolist() == zones


def test_basel_probabilities():
    starts = np.arange(6, -1, -1)
    light = run_backtests(breached_on(range(11), 260, 0.01), starts, starts + 250)["traffic_light"]
    four_to_ten = [0.89219, 0.95882, 0.98630, 0.99597, 0.99894, 0.99975, 0.99995]
    assert_allclose(1 - light.p_value, four_to_ten, atol=5e-6)


@pytest.mark.parametrize(("tail_prob", "shortest"), [(0.01, 6), (0.025, 3), (0.05, 2)])
def test_a_short_clean_record_is_not_amber(tail_prob, shortest):
    light = run_backtests(breached_on([], 9, tail_prob), stops=range(10))["traffic_light"]
    assert light.verdict.tolist() == ["not computable"] * shortest + ["green"] * (10 - shortest)
    assert light.status[1] == f"1 day, needs {shortest}"


def test_du_escanciano_worked_example():
    pit = np.full(250, 0.5)
    pit[[9, 10, 49, 99, 100, 101, 199, 239]] = 0.99, 0.97, 0.96, 0.999, 0.98, 0.955, 0.975, 0.995
    results = run_backtests(ForecastRecord(pit, np.full(250, 0.95), np.full(250, 0.975), 0.05, pit))
    unconditional, conditional = (results[name] for name in ES_TESTS[1:])
    assert unconditional.statistic == pytest.approx(-0.88385, abs=5e-6)
    assert conditional.statistic == pytest.approx(20.79477, abs=5e-6)
    assert (unconditional.verdict, conditional.verdict) == ("pass", "reject")


def test_fz0_worked_example():
    record = ForecastRecord([3, -1], [1.64, 1.64], [2.06, 2.06], 0.05)
    score = run_backtests(record, [0, 1], [1, 2])["fz0"]
    assert_allclose(score.statistic, [13.722706, 0.518822], atol=5e-7)
    assert score.verdict.tolist() == ["score", "score"]


@pytest.mark.parametrize(("n", "ratio"), [(250, 5.0252), (522, 10.4926)])
def test_no_breach_at_all(n, ratio):
    results = run_backtests(breached_on([], n, 0.01))
    assert results["kupiec"].statistic == pytest.approx(ratio, abs=1e-4)
    assert (results["kupiec"].verdict, results["traffic_light"].verdict) == ("reject", "green")
    assert_not_computable(results["christoffersen_independence"], "0 breaches, needs 1")
    assert_not_computable(results["christoffersen"], "0 breaches, needs 1")


def test_a_breach_every_day():
    results = run_backtests(breached_on(range(250), 250, 0.01))
    assert results["kupiec"].statistic == pytest.approx(500 * np.log(100))
    assert (results["kupiec"].verdict, results["traffic_light"].verdict) == ("reject", "red")
    assert_not_computable(results["christoffersen_independence"], "all 250 days are breaches")


def test_exact_coverage_of_a_long_record_does_not_underflow():
    result = run_backtests(breached_on(range(0, 10_000, 20), 10_000, 0.05))["kupiec"]
    assert (result.breaches, result.statistic, result.p_value) == (500, 0, 1)


@pytest.mark.parametrize(
    ("days", "odd_one"),
    [([0], "breach"), ([249], "breach"), (range(249), "calm day"), (range(1, 250), "calm day")],
)
def test_an_empty_margin_of_the_transition_table_is_no_pass(days, odd_one):
    result = run_backtests(breached_on(days, 250, 0.01))["christoffersen_independence"]
    assert_not_computable(result, f"the only {odd_one} is the first or last of 250 days")


@pytest.mark.parametrize(("days", "counts"), [([], "0 breaches"), ([99], "1 breach")])
def test_es_tests_need_two_breaches_and_the_others_still_run(days, counts):
    results = run_backtests(breached_on(days, 250, 0.025))
    for name in ES_TESTS:
        assert_not_computable(results[name], f"{counts}, needs 2")
    assert [results[name].status for name in ("kupiec", "traffic_light", "fz0")] == ["ok"] * 3


@pytest.mark.parametrize("name", ES_TESTS)
def test_es_tests_warn_under_ten_breaches(name):
    result = run_backtests(breached_on(range(0, 250, 25), 250, 0.025), stops=[50, 225, 250])[name]
    assert result.status.tolist() == ["only 2 breaches", "only 9 breaches", "ok"]
    assert np.isfinite(result.p_value).all()


def test_equal_residuals_give_no_t_ratio():
    es = np.linspace(0.03, 0.07, 12)
    result = run_backtests(ForecastRecord(es + 0.001, es / 2, es, 0.05))["mcneil_frey"]
    assert_not_computable(result, "all 12 breaches miss ES by the same amount")


def test_du_escanciano_needs_the_pit():
    results = run_backtests(ForecastRecord([3, 4, 5], [1] * 3, [2] * 3, 0.05))
    assert_not_computable(results["du_escanciano_unconditional"], "0 PIT values, needs 1")
    assert_not_computable(results["du_escanciano_conditional"], "0 PIT values, needs 6")


def test_an_infinite_loss_is_a_breach_that_cannot_be_averaged():
    results = run_backtests(ForecastRecord([3, np.inf, -np.inf, 5], [1] * 4, [2] * 4, 0.05))
    assert results["kupiec"].breaches == 3
    assert_not_computable(results["mcneil_frey"], "1 infinite loss")
    assert_not_computable(results["fz0"], "1 infinite loss")


def test_fz0_needs_a_positive_es():
    result = run_backtests(ForecastRecord([0, 0], [1, 0], [2, 0], 0.05))["fz0"]
    assert_not_computable(result, "ES <= 0 on 1 day")


DIVIDE_BY_ES = ["generalised_residual_es", "es_regression", "acerbi_szekely_z2", "es_ratio"]


def altered(**first_days):
    loss, es = np.tile([0.04, 0.0, 0.0, 0.01, -0.01], 12), np.linspace(0.03, 0.035, 60)
    columns = {"loss": loss, "var": np.full(60, 0.02), "es": es}
    for name, value in first_days.items():
        columns[name][0] = value
    return ForecastRecord(tail_prob=0.05, **columns)


@pytest.mark.parametrize("name", DIVIDE_BY_ES)
def test_ratios_need_a_positive_es(name):
    result = run_backtests(altered(var=0.0, es=0.0), tests=name)[name]
    assert_not_computable(result, "ES <= 0 on 1 day")


@pytest.mark.parametrize("name", [*DIVIDE_BY_ES, "conditional_calibration", "mae", "tick_loss"])
def test_an_infinite_loss_is_named(name):
    result = run_backtests(altered(loss=np.inf), tests=name)[name]
    assert_not_computable(result, "1 infinite loss")


def test_an_es_equal_to_var_leaves_acerbi_szekely_no_tail():
    record, name = ForecastRecord([0, 3, 0], [2] * 3, [2] * 3, 0.05), "acerbi_szekely_ridge"
    result = run_backtests(record, tests=name)[name]
    assert_not_computable(result, "ES equals VaR, which leaves no tail to test")


def test_conditional_calibration_warns_of_its_size_on_short_records():
    name = "conditional_calibration"
    result = run_backtests(breached_on(range(3, 250, 40), 250, 0.025), tests=name)[name]
    assert result.status == "rejects too readily with 6 breaches expected"
