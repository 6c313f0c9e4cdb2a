import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from riskmodels.conventions import FitError
from riskmodels.distributions import Empirical, ParetoTails


def upper_tail(law):
    fitted = law.parameters
    return stats.genpareto(fitted["upper_xi"], fitted["upper_threshold"], fitted["upper_scale"])


def with_upper_excesses(excesses):
    """A sample whose top tenth lies these distances above a threshold of 0."""
    body = stats.norm.ppf(np.linspace(0.0005, 0.5, 9 * len(excesses)))
    return np.r_[body - body.max(), excesses]


def pareto_draws(xi, size, seed):
    return stats.genpareto.rvs(xi, scale=0.6, size=size, random_state=seed)


def test_known_fit_to_student_quantiles():
    law = ParetoTails.fit(stats.t.ppf((np.arange(252) + 0.5) / 252, 5))
    assert law.parameters["upper_threshold"] == pytest.approx(1.46666, abs=5e-6)
    assert law.parameters["upper_scale"] == pytest.approx(0.822, abs=5e-4)
    assert law.parameters["upper_xi"] == pytest.approx(-0.001, abs=5e-4)
    assert law.tail_risk(0.025, "short").es == pytest.approx(3.418, abs=0.002)


@pytest.mark.parametrize("xi", [-0.7, -0.3, 0.0, 0.2, 0.5])
def test_likelihood_is_no_worse_than_scipy(xi):
    for seed in range(5):
        excesses = pareto_draws(xi, 100, seed)
        ours = upper_tail(ParetoTails.fit(with_upper_excesses(excesses)))
        theirs = stats.genpareto(*stats.genpareto.fit(excesses, floc=0))
        assert ours.logpdf(excesses).sum() >= theirs.logpdf(excesses).sum() - 1e-9


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.4])
def test_refit_recovers_the_simulated_tail(xi):
    fitted = ParetoTails.fit(with_upper_excesses(pareto_draws(xi, 20_000, seed=1))).parameters
    assert_allclose([fitted["upper_xi"], fitted["upper_scale"]], [xi, 0.6], atol=0.03)


@pytest.mark.parametrize("xi", [-0.4, 0.0, 0.4])
@pytest.mark.parametrize("p", [0.0001, 0.025, 0.1])
def test_tail_agrees_with_scipy_and_quadrature(xi, p):
    law = ParetoTails.fit(with_upper_excesses(pareto_draws(xi, 100, seed=2)))
    tail = upper_tail(law)
    var, es = law.tail_risk(p, "short")
    mean = integrate.quad(lambda x: x * tail.pdf(x), var, tail.support()[1])[0] * 0.1 / p
    assert_allclose([var, law.quantile(1 - p)], tail.isf(p / 0.1), atol=1e-12)
    assert_allclose([es, 1 - law.cdf(var)], [mean, p], rtol=1e-7)


@pytest.mark.parametrize("p", [0.1005, 0.25, 0.5])
def test_body_is_empirical_and_its_es_includes_the_fitted_tail(p):
    sample = np.random.default_rng(3).standard_t(4, 1000)
    law = ParetoTails.fit(sample)
    var, es = law.tail_risk(p, "short")
    body = Empirical.fit(sample).tail_risk(p, "short")
    assert var == body.var
    swapped_tail = 0.1 * (upper_tail(law).mean() - np.sort(sample)[-100:].mean())
    assert es == pytest.approx(body.es + swapped_tail / p, rel=1e-12)


def test_cdf_is_zero_or_one_beyond_a_finite_end_point():
    law = ParetoTails.fit(np.random.default_rng(4).uniform(-1, 1, 1000))
    assert law.cdf([-1.1, 1.1]).tolist() == [0, 1]
    assert_allclose(law.quantile([0, 1]), [-1, 1], atol=0.02)


def test_units_do_not_matter():
    sample = np.random.default_rng(5).standard_t(4, 1000)
    risk = np.array(ParetoTails.fit(sample).tail_risk(0.01, "long"))
    for unit in 0.01, 10:
        scaled = ParetoTails.fit(unit * sample).tail_risk(0.01, "long")
        assert_allclose(scaled, unit * risk, rtol=1e-11)


def test_values_tied_with_the_threshold_stay_in_the_body():
    excesses = pareto_draws(0.1, 100, seed=6)
    excesses[:20] = 0
    law = ParetoTails.fit(with_upper_excesses(excesses))
    assert law.cdf(1e-12) == pytest.approx(0.92)
    assert law.tail_risk(0.09, "short").var == 0


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (np.arange(99.0), "sample of 99, needs 100"),
        (with_upper_excesses(pareto_draws(1.8, 100, seed=7)), r"upper tail: xi is 1\.\d+, ES"),
        (with_upper_excesses(np.geomspace(1e-40, 1, 100)), "upper tail: xi is inf"),
        (-with_upper_excesses(np.ones(100)), "lower tail: 1 distinct excesses, needs 10"),
        (with_upper_excesses(np.zeros(100)), "upper tail: 0 distinct excesses"),
        (with_upper_excesses(np.linspace(0.01, 1.5, 100).clip(max=1)), "34 values tie at its end"),
        (np.r_[np.arange(-50.0, 51), np.zeros(899)], "between the tails are equal"),
    ],
)
def test_degenerate_fits_are_refused(sample, reason):
    with pytest.raises(FitError, match=reason):
        ParetoTails.fit(sample)
