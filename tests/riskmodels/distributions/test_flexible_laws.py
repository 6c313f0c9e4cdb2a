"""The transformed normals, the mixtures and Gram-Charlier, each by an independent route."""

import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermeval
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from riskmodels.conventions import OK, SIDES, FitError, loss_sign
from riskmodels.distributions import (
    AgeWeighted,
    CornishFisher,
    GAndH,
    GaussianMixture,
    GramCharlier,
    Johnson,
    Kernel,
    log_normal_risk,
)

FAMILIES = [CornishFisher, GAndH, GaussianMixture, GramCharlier, Johnson, Kernel]
TAIL_PROBS = np.array([1e-6, 0.001, 0.025, 0.2, 0.5])
WHOLE_LINE = np.linspace(-30, 30, 60_001)


def normal_density(x, mean=0.0, sd=1.0):
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


def integral(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-11, limit=200)[0]


def draws(law, size, seed=0):
    return law.quantile(np.random.default_rng(seed).random(size))


def fat_tailed(size=1000, seed=0):
    x = np.random.default_rng(seed).standard_t(5, size)
    return stats.zscore(np.where(x < 0, 1.2 * x, x))


def moments(law):
    """Mean, deviation, skewness and kurtosis, from the quantiles of both tails."""
    z = np.linspace(-30, 0, 1501)
    weights = 0.02 * normal_density(z) * np.where(z < 0, 1, 0.5)
    x = np.array([law.quantile(stats.norm.cdf(z)), -law.mirrored().quantile(stats.norm.cdf(z))])
    mean = (x @ weights).sum()
    m2, m3, m4 = (((x - mean) ** k @ weights).sum() for k in (2, 3, 4))
    return mean, m2**0.5, m3 / m2**1.5, m4 / m2**2


def raw_g_and_h(g, h):
    return lambda z: (np.expm1(g * z) / g if g else z) * np.exp(h * z * z / 2)


def standard_g_and_h(g, h):
    raw = raw_g_and_h(g, h)
    mean = normal_density(WHOLE_LINE) @ raw(WHOLE_LINE) / 1000
    variance = normal_density(WHOLE_LINE) @ (raw(WHOLE_LINE) - mean) ** 2 / 1000
    return lambda z: (raw(z) - mean) / variance**0.5


def expansion(s, k):
    return lambda z: (
        z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
    )


def gram_charlier_factor(x, d3, d4):
    return hermeval(x, [1, 0, 0, d3, d4])


def mixture_density(weights, means, sds):
    return lambda x: normal_density(np.expand_dims(x, -1), *np.array([means, sds])) @ weights


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("law", "transform"),
    [
        *[
            (GAndH(g, h), standard_g_and_h(g, h))
            for g, h in [(0, 0), (0, 0.2), (1e-7, 0.1), (0.005, 0.1), (-0.3, 0.24), (1.2, 0)]
        ],
        *[(CornishFisher(*sk), expansion(*sk)) for sk in [(0, 0), (-0.3, 3), (2, 11), (0, 7.9)]],
    ],
)
def test_transformed_laws_agree_with_quadrature(law, transform, side):
    sign = loss_sign(side)
    var, es = law.tail_risk(TAIL_PROBS, side)
    scores = stats.norm.isf(TAIL_PROBS)
    tails = [integral(lambda v: transform(sign * v) * normal_density(v), z, 30) for z in scores]
    assert_allclose(var, sign * transform(sign * scores), rtol=1e-9, atol=1e-12)
    assert_allclose(es, sign * np.array(tails) / TAIL_PROBS, rtol=1e-9)
    assert_allclose(law.cdf(transform(sign * scores)), stats.norm.cdf(sign * scores), rtol=1e-8)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    ("law", "density", "support"),
    [
        (Johnson(-0.4, 1.7, 0.1, 1.3), stats.johnsonsu(-0.4, 1.7, 0.1, 1.3).pdf, (-np.inf, np.inf)),
        (Johnson(0.5, 0.8, -2, 5, True), stats.johnsonsb(0.5, 0.8, -2, 5).pdf, (-2, 3)),
        *[
            (
                GramCharlier(*d),
                lambda x, d=d: normal_density(x) * gram_charlier_factor(x, *d),
                (-20, 20),
            )
            for d in [(-0.05, 0.1), (0, 1 / 6), (0.137, 0.05)]
        ],
        (
            GaussianMixture([0.9, 0.1], [0.1, -0.9], [0.7, 2.0]),
            mixture_density([0.9, 0.1], [0.1, -0.9], [0.7, 2.0]),
            (-30, 30),
        ),
        (
            Kernel.fit(fat_tailed(100)),
            stats.gaussian_kde(fat_tailed(100), "silverman").evaluate,
            (-15, 15),
        ),
    ],
)
def test_laws_with_a_density_agree_with_quadrature(law, density, support, side):
    sign = loss_sign(side)
    for p, var, es in zip(TAIL_PROBS, *law.tail_risk(TAIL_PROBS, side), strict=True):
        ends = (support[0], -var) if side == "long" else (var, support[1])
        assert_allclose(integral(lambda x: np.sum(density(x)), *ends), p, rtol=1e-8)
        assert_allclose(integral(lambda x: np.sum(x * density(x)), *ends), sign * es * p, rtol=1e-8)
        below = p if side == "long" else 1 - p
        assert_allclose(law.cdf(sign * var), below, rtol=1e-9)
        assert_allclose(law.quantile(below), sign * var, atol=1e-8)


def test_g_and_h_check_values():
    law = GAndH(0.1, 0.1)
    assert_allclose(moments(law), (0, 1, 0.521103, 6.191927), atol=1e-6)
    assert_allclose(0.058724 + 1.193712 * law.tail_risk(0.05, "short").es, 2.932071, atol=2e-6)


def test_johnson_check_value():
    assert_allclose(Johnson(-0.4, 1.7, 0.1, 1.3).tail_risk(0.05, "short").es, 2.786241, atol=1e-6)


def test_gram_charlier_check_values():
    for d, risk in ((-0.05, 0.1), (2.50161, 3.03590)), ((0, 1 / 6), (2.65585, 3.17814)):
        assert_allclose(GramCharlier(*d).tail_risk(0.025, "long"), risk, atol=1e-5)
    for d4, largest_d3 in (0.01, 0.0501), (0.05, 0.1378), (0.1, 0.1748), (0.15, 0.1246):
        GramCharlier(largest_d3 - 1e-4, d4)
        with pytest.raises(ValueError, match="negative somewhere"):
            GramCharlier(-largest_d3 - 1e-4, d4)


def test_cornish_fisher_check_values():
    assert_allclose(CornishFisher(-0.3, 3).tail_risk(0.01, "long"), (3.214, 4.380), atol=1e-3)
    assert_allclose(CornishFisher(-0.3, 6).tail_risk(0.01, "long"), (3.916, 5.849), atol=1e-3)


@pytest.mark.parametrize(
    ("law", "tolerance"),
    [
        (GAndH(-0.15, 0.06), 0.01),
        (GramCharlier(-0.05, 0.1), 0.005),
        (GaussianMixture([0.8, 0.2], [0.1, -0.4], [0.7, 2.84**0.5]), 0.04),
    ],
)
def test_a_fit_recovers_simulated_parameters(law, tolerance):
    fitted = type(law).fit(draws(law, 100_000))
    assert fitted.parameters == pytest.approx(law.parameters, abs=tolerance)
    assert fitted.status == OK


@pytest.mark.parametrize("family", [stats.johnsonsu, stats.johnsonsb])
@pytest.mark.parametrize("gamma", [-0.4, 0.7])
def test_johnson_recovers_its_shape_from_exact_and_from_simulated_quantiles(family, gamma):
    source = family(gamma, 1.2)
    exact = source.ppf(np.linspace(1e-9, 1 - 1e-9, 20_001))
    for sample, tolerance in (exact, 1e-4), (source.rvs(400_000, random_state=0), 0.06):
        law = Johnson.fit(sample)
        assert_allclose((law.gamma, law.delta), (gamma, 1.2), atol=tolerance)
        assert law.bounded == (family is stats.johnsonsb)


def test_kernel_and_cornish_fisher_recover_the_risk_of_a_nearly_normal_law():
    source = CornishFisher(-0.2, 0.3)
    for family in Kernel, CornishFisher:
        risk = family.fit(draws(source, 200_000)).tail_risk(0.025, "long")
        assert_allclose(risk, source.tail_risk(0.025, "long"), rtol=0.015)


@pytest.mark.parametrize("family", [GAndH, GaussianMixture, GramCharlier, Johnson])
def test_fitted_laws_are_standardised(family):
    assert_allclose(moments(family.fit(0.1 + 1.1 * fat_tailed()))[:2], (0, 1), atol=1e-8)


def test_moment_fits_match_the_sample():
    x = fat_tailed()
    skewness, excess = stats.skew(x), stats.kurtosis(x)
    assert_allclose(moments(GAndH.fit(x))[2:], (skewness, excess + 3), rtol=1e-7)
    assert_allclose(list(CornishFisher.fit(x).parameters.values()), (skewness, excess))


def test_mixture_fit_is_where_plain_em_ends():
    x = fat_tailed()[:, None]
    weights, means, sds = np.array([0.8, 0.2]), np.zeros(2), np.array([0.8, 1.6])
    for _ in range(2000):
        shares = weights * normal_density(x, means, sds)
        shares /= shares.sum(axis=1, keepdims=True)
        weights = shares.mean(axis=0)
        means = (shares * x).mean(axis=0) / weights
        sds = np.sqrt((shares * (x - means) ** 2).mean(axis=0) / weights)
    fitted = list(GaussianMixture.fit(x[:, 0]).parameters.values())
    assert_allclose(fitted, np.r_[weights, means, sds], atol=1e-6)


AWKWARD = {
    "uniform": np.linspace(-1, 1, 1000),
    "skewed but thin": stats.beta(2, 6).ppf(np.linspace(0.001, 0.999, 1000)),
    "crash": np.r_[fat_tailed(), -20],
    "lone outlier": np.r_[fat_tailed(), 500],
    "stale": np.r_[fat_tailed(750), np.zeros(250)],
    "two humps": np.r_[fat_tailed(500) - 6, fat_tailed(500, seed=1) + 6],
    "peaked": fat_tailed() ** 3,
}
AWKWARD = {name: stats.zscore(sample) for name, sample in AWKWARD.items()}


@pytest.mark.parametrize("sample", [fat_tailed(), AWKWARD["skewed but thin"], AWKWARD["stale"]])
def test_gram_charlier_fit_is_positive_and_as_likely_as_a_general_solvers(sample):
    def loss(d):
        return -np.log(np.maximum(gram_charlier_factor(sample, *d), 1e-9)).mean()

    grid = WHOLE_LINE[::10]
    positive = {"type": "ineq", "fun": lambda d: gram_charlier_factor(grid, *d) / (1 + grid**4)}
    rival = optimize.minimize(loss, (0, 0.05), method="SLSQP", constraints=positive, tol=1e-12)
    law = GramCharlier.fit(sample)
    assert gram_charlier_factor(WHOLE_LINE, law.d3, law.d4).min() > -1e-12
    assert_allclose((law.d3, law.d4), rival.x, atol=3e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_samples_still_give_a_law(family, name):
    law = family.fit(AWKWARD[name])
    p = np.geomspace(1e-100, 0.5, 60)
    for side in SIDES:
        var, es = law.tail_risk(p, side)
        assert np.all(np.isfinite(es) & (es >= var))
        assert np.all(np.diff(var) <= 0)
    levels = np.linspace(0.001, 0.999, 51)
    assert_allclose(law.cdf(law.quantile(levels)), levels, atol=1e-6)


@pytest.mark.parametrize(
    ("family", "name", "flag"),
    [
        (GAndH, "uniform", "h is 0"),
        (GAndH, "crash", "too thin"),
        (Johnson, "two humps", "end point"),
        (Johnson, "peaked", "contradict"),
        (GaussianMixture, "stale", "ties or an outlier"),
        (GramCharlier, "skewed but thin", "held to a positive density"),
        (GramCharlier, "peaked", "largest kurtosis"),
        (CornishFisher, "skewed but thin", "kurtosis raised"),
        (CornishFisher, "crash", "shrunk"),
    ],
)
def test_a_strained_fit_is_flagged(family, name, flag):
    law = family.fit(AWKWARD[name])
    assert flag in law.status
    assert law.mirrored().status == law.status


def test_cornish_fisher_accepts_exactly_the_monotone_expansions():
    for s, k in np.random.default_rng(0).uniform((-3, -1), (3, 13), (200, 2)):
        if np.diff(expansion(s, k)(10 * WHOLE_LINE[::10])).min() > 0:
            CornishFisher(s, k)
        else:
            with pytest.raises(ValueError, match="not monotone"):
                CornishFisher(s, k)


def test_a_crash_leaves_cornish_fisher_a_tail_on_the_other_side():
    sample = AWKWARD["crash"]
    var = CornishFisher.fit(sample).tail_risk(0.05, "short").var
    assert_allclose(var, np.quantile(sample, 0.95), rtol=0.2)


def sample_with_quantiles(quantiles):
    scores = stats.norm.ppf(0.95) * np.array([-2, -1, -0.5, 0, 0.5, 1, 2])
    knots = [quantiles[0] - 1, *quantiles, quantiles[-1] + 1]
    return np.interp(stats.norm.ppf(np.linspace(1e-4, 1 - 1e-4, 20_001)), scores, knots)


def test_johnson_falls_back_on_the_log_normal_with_the_same_outer_quantiles():
    law = Johnson.fit(sample_with_quantiles([-1, -0.3, 0, 1.5, 3]))
    assert "log-normal" in law.status
    source = stats.lognorm(np.log(3) / stats.norm.ppf(0.95))
    expected = (source.ppf(TAIL_PROBS) - source.mean()) / source.std()
    assert_allclose(law.quantile(TAIL_PROBS), expected, rtol=2e-3)


def test_johnson_is_not_scaled_down_when_its_variance_explodes():
    sample = AWKWARD["peaked"]
    width = np.ptp(Johnson.fit(sample).quantile([0.05, 0.95]))
    assert_allclose(width, np.ptp(np.quantile(sample, [0.05, 0.95])))


def test_johnson_refuses_a_sample_that_is_mostly_ties():
    with pytest.raises(FitError, match="too many ties"):
        Johnson.fit(np.r_[fat_tailed(300), np.zeros(700)])


@pytest.mark.parametrize(
    "build",
    [
        lambda: GAndH(0.1, -0.1),
        lambda: GAndH(np.nan, 0.1),
        lambda: Johnson(0, 1, lam=-1),
        lambda: GramCharlier(0, 0.2),
        lambda: GramCharlier(np.nan, 0.1),
        lambda: GaussianMixture([0.5, 0.6], [0, 0], [1, 2]),
        lambda: GaussianMixture([0.5, 0.5], [0], [1, 2]),
        lambda: Kernel([1, 2], 0),
        lambda: log_normal_risk(0, -0.02, 0.01, "long"),
    ],
)
def test_impossible_parameters_are_refused(build):
    with pytest.raises(ValueError, match=r"got|must|give|use"):
        build()


@pytest.mark.parametrize("side", SIDES)
def test_age_weighted_risk_is_that_of_geometric_weights(side):
    losses = loss_sign(side) * fat_tailed()
    weights = 0.01 * 0.99 ** np.arange(999, -1, -1) / (1 - 0.99**1000)
    var = -np.quantile(-losses, 0.025, weights=weights, method="inverted_cdf")
    es = var + weights @ np.maximum(losses - var, 0) / 0.025
    assert_allclose(AgeWeighted.fit(fat_tailed()).tail_risk(0.025, side), (var, es))


def test_log_normal_check_values():
    assert_allclose(log_normal_risk(0, 0.02, 0.01, "long"), (0.045461, 0.051890), atol=1e-6)
    assert_allclose(log_normal_risk(0, 0.02, 0.01, "short"), (0.047626, 0.054771), atol=1e-6)


@pytest.mark.parametrize("side", SIDES)
def test_log_normal_agrees_with_quadrature(side):
    price, sign = stats.lognorm(0.3, scale=np.exp(0.01)), loss_sign(side)
    for p, var, es in zip(TAIL_PROBS, *log_normal_risk(0.01, 0.3, TAIL_PROBS, side), strict=True):
        ends = (0, 1 - var) if side == "long" else (1 + var, 50)
        assert_allclose(np.ptp(price.cdf(ends)), p, rtol=1e-8)
        assert_allclose(integral(lambda x: sign * (x - 1) * price.pdf(x), *ends), es * p, rtol=1e-8)
