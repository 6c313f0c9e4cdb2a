import math

import numpy as np
import pytest
from scipy.linalg import cholesky, toeplitz

from riskmodels.momentum import Memory, hurst_exponents, variance_ratio


@pytest.mark.parametrize(("q", "ratio", "z"), [(2, 1.719902, 2.239621), (4, 2.178518, 2.191524)])
def test_variance_ratio_worked_example(q, ratio, z):
    found = variance_ratio([1, 2, 3, 2, 1, -1, -2, -3, -1, 0, 2, 1], q)
    assert tuple(found) == pytest.approx((ratio, z), abs=1e-6)


@pytest.mark.parametrize(("q", "persistent", "reversing"), [(2, 0.034, 0.071), (13, 0.016, 0.0)])
def test_the_variance_ratio_test_is_lopsided_on_32_months(q, persistent, reversing):
    z = variance_ratio(np.random.default_rng(0).normal(size=(20_000, 32)), q).z
    rates = (np.mean(z > 1.6449), np.mean(z < -1.6449))
    assert rates == pytest.approx((persistent, reversing), abs=0.005)


def textbook_exponents(returns):
    days, walk = len(returns), np.cumsum(returns)
    lengths = [n for n in range(50, days + 1) if days % n == 0]

    def slope(statistic, scales):
        return np.polyfit(np.log(scales), np.log([statistic(n) for n in scales]), 1)[0]

    def rescaled_range(n):
        seen = np.mean([np.ptp(np.cumsum(b - b.mean())) / b.std() for b in returns.reshape(-1, n)])
        gammas = math.gamma((n - 1) / 2) / (math.sqrt(math.pi) * math.gamma(n / 2))
        expected = gammas * sum(math.sqrt((n - i) / i) for i in range(1, n))
        return seen - expected + math.sqrt(math.pi * n / 2)

    def fluctuation(n, power=1):
        fits = [np.polyfit(range(n), b.cumsum(), 1, full=True) for b in returns.reshape(-1, n)]
        return np.mean([(fit[1][0] / n) ** (power / 2) for fit in fits]) ** (1 / power)

    def length(lag):
        return (days - 1) / lag**3 * sum(np.abs(np.diff(walk[i::lag])).mean() for i in range(lag))

    def moment(lag):
        return np.sum((walk[lag:] - walk[:-lag]) ** 2) / np.sum(walk[:-lag] ** 2)

    return {
        "rescaled_range": slope(rescaled_range, lengths),
        "detrended_fluctuation": slope(fluctuation, lengths),
        "quadratic_fluctuation": slope(lambda n: fluctuation(n, 2), lengths),
        "higuchi": slope(length, range(4, 20)) + 2,
        "generalised": slope(moment, range(1, 20)) / 2,
    }


def test_hurst_estimators_match_their_definitions():
    returns = np.random.default_rng(1).normal(0.001, 0.02, 300)
    expected = textbook_exponents(returns)
    found = {name: float(value) for name, value in hurst_exponents(returns, [*expected]).items()}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("exponent", [0.35, 0.5, 0.7])
def test_hurst_estimators_recover_fractional_noise(exponent):
    lags = np.arange(1008)
    power = [np.abs(lags + shift) ** (2 * exponent) for shift in (-1, 0, 1)]
    root = cholesky(toeplitz((power[0] - 2 * power[1] + power[2]) / 2))
    found = hurst_exponents(np.random.default_rng(2).normal(size=(100, 1008)) @ root)
    # The corrected rescaled range is known to shrink towards one half.
    assert found.pop("rescaled_range").mean() == pytest.approx(exponent, abs=0.07)
    assert [values.mean() for values in found.values()] == pytest.approx([exponent] * 3, abs=0.03)


@pytest.mark.filterwarnings("error")
def test_flat_or_incomplete_windows_have_no_estimate():
    windows = np.array([np.zeros(200), np.full(200, 0.01), np.r_[np.nan, np.arange(199)]])
    assert np.isnan(variance_ratio(windows, 2)).all()
    assert np.isnan(list(hurst_exponents(windows).values())).all()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"ratio_window": 13}, "exceed"),
        ({"hurst_window": 1009}, "three divisors"),
        ({"hurst_estimators": ("wavelet",)}, "higuchi"),
    ],
)
def test_unusable_windows_are_refused(given, words):
    with pytest.raises(ValueError, match=words):
        Memory(**given)
