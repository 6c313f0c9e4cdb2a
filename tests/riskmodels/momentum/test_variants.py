import numpy as np
import pandas as pd
import pytest
from scipy.linalg import cholesky, toeplitz
from scipy.signal import lfilter

from riskmodels.inference import compare_sharpe_ratios
from riskmodels.momentum import (
    Memory,
    Variant,
    factor_regressions,
    hurst_exponents,
    run_momentum,
    signals_on,
    variance_ratio,
)
from riskmodels.momentum.evaluation import pairwise_sharpe_tests
from riskmodels.momentum.whitening import whiten

OTHERS = ("quadratic_fluctuation", "periodogram", "wavelet", "detrended_moving_average")
MEMORY = Memory(14, 200)
RATIO, HURST = {"strategies": ("R1-q2",)}, {"strategies": ("R1-Hurst",)}
VARIANTS = (
    Variant("terciles", quantiles=3, strategies=("R3-H3",)),
    Variant("daily", ratio_frequency="daily", **RATIO),
    Variant("weekly", ratio_frequency="weekly", ratio_window=(40,), ratio_smoothing=3, **RATIO),
    Variant("mean", ratio_window=(16, 30), **RATIO),
    Variant("arma", hurst_input="arma21", hurst_estimators=OTHERS, **HURST),
    Variant("band", hurst_band=(0.45, 0.5), **HURST),
)
CUT = pd.Timestamp("2003-12-31")


@pytest.fixture(scope="module")
def prices():
    returns = np.random.default_rng(1).normal(0, 0.015, (1565, 6))
    return pd.DataFrame(
        np.exp(returns.cumsum(axis=0)), pd.bdate_range("2000-01-03", periods=1565), list("ABCDEF")
    )


@pytest.fixture(scope="module")
def result(prices):
    return run_momentum(prices, memory=MEMORY, variants=VARIANTS)


def test_variants_leave_the_plain_strategies_as_they_were(prices, result):
    plain = run_momentum(prices, memory=MEMORY)
    is_plain = ~result.returns["strategy"].str.contains("/")
    pd.testing.assert_frame_equal(result.returns[is_plain], plain.returns)
    assert result.returns["strategy"][~is_plain].nunique() == len(VARIANTS)


def test_a_variant_knows_nothing_of_later_prices_or_of_where_the_run_began(prices, result):
    alone = run_momentum(prices[:CUT], CUT, memory=MEMORY, variants=VARIANTS)
    for name in ("variant_memory", "positions"):
        whole = getattr(result, name).query("date == @CUT").reset_index(drop=True)
        pd.testing.assert_frame_equal(getattr(alone, name), whole)


def test_each_measure_is_taken_on_the_window_that_it_names(prices, result):
    found = result.variant_memory.query("date == @CUT and symbol == 'C'").set_index("variant")
    logs = np.log(prices.loc[:CUT, "C"])
    days, months = logs.diff(), logs.resample("BME").last().diff()
    weeks = logs[::-5][::-1].diff().rolling(3).mean()
    z = {
        "daily": variance_ratio(days[-14 * 21 :], 2).z,
        "weekly": variance_ratio(weeks[-40:], 2).z,
        "mean": np.mean([variance_ratio(months[-n:], 2).z for n in (16, 30)]),
    }
    assert found["z"].dropna().to_dict() == pytest.approx({k: float(v) for k, v in z.items()})
    exponents = hurst_exponents(whiten(days.to_numpy()[None, -221:], "arma21"), OTHERS)
    assert found.loc["arma", "estimate"] == pytest.approx(np.mean(list(exponents.values())))


def test_a_band_decides_who_persists(result):
    rows = result.variant_memory.query("variant == 'band'")
    assert rows["estimate"].tolist() == pytest.approx(result.hurst["hurst"].tolist())
    expected = np.select([rows["estimate"] > 0.5, rows["estimate"] < 0.45], [1, -1])
    assert (rows["persistence"] == expected).all()
    assert set(expected) == {-1, 0, 1}


@pytest.mark.parametrize(("quantiles", "leg"), [(3, 9), (4, 7)])
def test_terciles_and_quartiles_of_28_markets(quantiles, leg):
    days = pd.date_range("2000-01-01", periods=2, freq="BME")
    prices = pd.DataFrame([np.ones(28), np.arange(1, 29)], days)
    found = signals_on(prices, days[-1], variants=[Variant("v", quantiles)])
    signals = found.query("strategy == 'R1-H1/v'")["signal"]
    assert signals.tolist() == [-1] * leg + [0] * (28 - 2 * leg) + [1] * leg


@pytest.mark.parametrize("exponent", [0.3, 0.5, 0.7])
def test_the_other_estimators_recover_fractional_noise_with_a_drift(exponent):
    power = [np.abs(np.arange(1008) + shift) ** (2 * exponent) for shift in (-1, 0, 1)]
    root = cholesky(toeplitz((power[0] - 2 * power[1] + power[2]) / 2))
    noise = np.random.default_rng(2).normal(size=(200, 1008)) @ root
    found = hurst_exponents(0.3 + noise, OTHERS[1:])
    assert [values.mean() for values in found.values()] == pytest.approx([exponent] * 3, abs=0.025)


@pytest.mark.parametrize(
    ("model", "ar", "ma"),
    [("ar1", [0.5], []), ("ar2", [0.5, -0.3], []), ("arma21", [0.5, -0.3], [0.6])],
)
def test_whitening_recovers_the_shocks(model, ar, ma):
    shocks = np.random.default_rng(3).normal(size=5000)
    returns = 0.2 + lfilter([1, *ma], [1, *np.negative(ar)], shocks)
    [residuals] = whiten(returns[None], model)
    assert np.std(residuals - shocks[-len(residuals) :]) < 0.08
    assert abs(residuals.mean()) < 0.01


def test_a_regression_on_extremes_takes_both_ends_of_the_factor(result):
    own = result.returns.query("strategy == 'R1-H1'")
    factor = pd.DataFrame({"f": np.random.default_rng(4).normal(size=70)}, own["date"][-70:])
    [beta] = (
        factor_regressions(own, factor, legs=["short"], extremes=0.4)
        .query("term == 'f'")
        .itertuples()
    )
    ends = factor["f"].sort_values().iloc[np.r_[:14, -14:0]]
    gains = -own.set_index("date")["short_net_return"][ends.index]
    assert (beta.n, beta.estimate) == (28, pytest.approx(np.polyfit(ends, gains, 1)[0]))


def test_each_pair_is_tested_once_on_the_months_that_it_shares(result):
    names = ["benchmark", "R1-H1", "R3-H3/terciles"]
    found = pairwise_sharpe_tests(result.returns, names, 3, 99).query("leg == 'long_short'")
    assert found[["against", "strategy"]].to_numpy().tolist() == [names[:2], names[::2], names[1:]]
    net = result.returns.pivot(index="date", columns="strategy", values="long_short_net_return")
    pair = net[names[:0:-1]].dropna().to_numpy().T
    assert found["difference"].iloc[-1] == pytest.approx(
        12**0.5 * compare_sharpe_ratios(*pair, draws=1).difference
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "changes nothing"),
        ({"quantiles": 1}, "2 or more"),
        ({"quantiles": 3, "strategies": ("R1-q2",)}, "does not change a strategy 'R1-q2'"),
        ({"ratio_window": (32, 13)}, "exceed"),
        ({"ratio_smoothing": 0}, "1 or more"),
        ({"hurst_estimators": ("whittle",)}, "periodogram"),
        ({"hurst_band": (0.6, 0.4)}, "lower first"),
        ({"hurst_window": 1009}, "three divisors"),
    ],
)
def test_an_unusable_variant_is_refused(given, words):
    with pytest.raises(ValueError, match=words):
        Variant("v", **given)
