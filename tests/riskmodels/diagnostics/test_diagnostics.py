"""Each diagnostic against its textbook formula, and on samples that allow no test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from statsmodels.stats.diagnostic import acorr_ljungbox, acorr_lm

from riskmodels.diagnostics import arch_lm, describe, goodness_of_fit, jarque_bera, ljung_box
from riskmodels.diagnostics.uniformity import _anderson_darling_p_value, goodness_of_each_fit

RETURNS = 0.001 + 0.01 * np.random.default_rng(0).standard_t(12, 500)
TESTS = [jarque_bera, lambda x: ljung_box(x, 5), lambda x: arch_lm(x, 5)]


def test_describe_agrees_with_scipy():
    n, (lowest, highest), mean, variance, skewness, excess = stats.describe(RETURNS)
    expected = {"n": n, "mean": mean, "sd": variance**0.5, "min": lowest, "max": highest}
    expected |= {"skewness": skewness, "kurtosis": excess + 3}
    assert describe(RETURNS) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sample", "defined"),
    [([], "n"), ([0.1], "n mean min max"), ([0.1] * 7, "n mean sd min max")],
)
def test_describe_leaves_blank_what_is_not_defined(sample, defined):
    assert [name for name, x in describe(sample).items() if not np.isnan(x)] == defined.split()


def test_jarque_bera_follows_from_the_moments():
    moments = describe(RETURNS)
    statistic = 500 / 6 * (moments["skewness"] ** 2 + (moments["kurtosis"] - 3) ** 2 / 4)
    assert_allclose(jarque_bera(RETURNS), (statistic, np.exp(-statistic / 2)))


@pytest.mark.parametrize(("size", "lags"), [(500, 1), (500, 20), (12, 5)])
def test_the_serial_tests_agree_with_statsmodels(size, lags):
    x = RETURNS[:size]
    assert_allclose(ljung_box(x, lags), acorr_ljungbox(x, lags=[lags]).iloc[0], rtol=1e-12)
    expected = acorr_lm((x - x.mean()) ** 2, nlags=lags, result_object=True)
    assert_allclose(arch_lm(x, lags), (expected.lm, expected.lmpval), rtol=1e-9)


def test_lags_that_never_vary_explain_nothing():
    assert_allclose(arch_lm([0.0] * 50 + [0.1], 5), (0, 1), atol=1e-9)


@pytest.mark.parametrize("test", TESTS)
def test_blanks_and_units_change_nothing(test):
    assert_allclose(test(1e-4 * np.insert(RETURNS, [0, 99], np.nan)), test(RETURNS))


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("sample", [[], [np.nan] * 50, RETURNS[:3], [0.0] * 50, [0.1] * 50])
def test_short_or_flat_samples_give_no_test(test, sample):
    assert np.isnan(test(sample)).all()


def test_moves_of_one_size_give_no_arch_test():
    assert np.isnan(arch_lm([0.1, -0.1] * 50, 5)).all()


def test_fit_statistics_follow_from_the_empirical_cdf():
    u = np.sort(np.random.default_rng(1).random(20))
    pieces = list(enumerate(zip([0, *u], [*u, 1], strict=True)))

    def distance(weight):
        def gap(x, level):
            return (level - x) ** 2 * weight(x)

        return 20 * sum(integrate.quad(gap, *ends, args=(i / 20,))[0] for i, ends in pieces)

    expected = {
        "kolmogorov_smirnov": max(abs(i / 20 - end) for i, ends in pieces for end in ends),
        "cramer_von_mises": distance(lambda x: 1),
        "anderson_darling": distance(lambda x: 1 / (x * (1 - x))),
    }
    found = {name: test.statistic for name, test in goodness_of_fit(u[::-1]).items()}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("statistic", [0.3, 1.0, 1.933, 2.492, 3.878, 6.0, 7.9, 8.1, 12.0])
def test_anderson_darling_p_value_agrees_with_imhofs_integral(statistic):
    j = np.arange(1, 2001)
    weights = 1 / (j * (j + 1))
    level = statistic - (1 - weights.sum())

    def wave(t, part):
        return part(np.prod((1 - 1j * weights * t) ** -0.5)) / t

    options = {"wvar": level / 2, "epsabs": 1e-10}
    cosine = integrate.quad(wave, 1, np.inf, (np.imag,), weight="cos", **options)[0]
    sine = integrate.quad(wave, 1, np.inf, (np.real,), weight="sin", **options)[0]
    near = integrate.quad(lambda t: wave(t, lambda c: (c * np.exp(-0.5j * level * t)).imag), 0, 1)
    exact = 0.5 + (near[0] + cosine - sine) / np.pi
    assert _anderson_darling_p_value(statistic) == pytest.approx(exact, rel=0.05)
    assert _anderson_darling_p_value(statistic) == pytest.approx(exact, abs=5e-5)


def test_fit_tests_pass_the_true_law_and_reject_a_narrow_one():
    z = np.random.default_rng(2).standard_normal(2500)
    assert all(test.p_value > 0.05 for test in goodness_of_fit(stats.norm.cdf(z)).values())
    assert all(test.p_value < 0.001 for test in goodness_of_fit(stats.norm.cdf(z / 0.8)).values())


def test_samples_tested_together_get_what_scipy_gives_each_alone():
    rng = np.random.default_rng(4)
    samples = [rng.random(size) ** power for power in (1, 1.5) for size in (300, 3, 40, 300)]
    for u, found in zip(samples, goodness_of_each_fit(samples), strict=True):
        np.testing.assert_equal(found, goodness_of_fit(u))
        if len(u) > 3:
            assert found["kolmogorov_smirnov"] == tuple(stats.kstest(u, "uniform"))
            expected = stats.cramervonmises(u, "uniform")
            assert found["cramer_von_mises"] == (expected.statistic, expected.pvalue)


def test_pits_of_zero_and_one_count_alike_and_too_few_give_no_test():
    u = np.r_[np.random.default_rng(3).random(50), 1.0]
    assert_allclose(*(list(goodness_of_fit(pits).values()) for pits in (u, 1 - u)))
    assert np.isfinite(list(goodness_of_fit(u).values())).all()
    assert np.isnan(list(goodness_of_fit([0.2, np.nan]).values())).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: describe(RETURNS.reshape(2, -1)), "one series"),
        (lambda: jarque_bera([1, 2, np.inf]), "infinite"),
        (lambda: ljung_box(RETURNS, 0), "lags is a whole number"),
        (lambda: arch_lm(RETURNS, 2.5), "lags is a whole number"),
        (lambda: goodness_of_fit(RETURNS), "PITs lie in"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
