import numpy as np
import pytest
from arch.univariate import SkewStudent, StudentsT
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from riskmodels.conventions import FitError
from riskmodels.distributions import Normal, SkewedT, StudentT
from riskmodels.distributions._t_likelihood import _log_likelihood


def arch_log_likelihood(x, *parameters):
    law = StudentsT() if len(parameters) == 1 else SkewStudent()
    return law.loglikelihood(parameters, x, np.ones_like(x))


def arch_density(*parameters):
    return lambda x: np.exp(arch_log_likelihood(np.array([x]), *parameters))


def draws(nu, lam, size, seed):
    return SkewStudent(seed=seed).simulate([nu, lam])(size)


@pytest.mark.parametrize(
    ("law", "density"),
    [
        (Normal(), stats.norm.pdf),
        (StudentT(3.5), arch_density(3.5)),
        (StudentT(500), arch_density(500)),
        (SkewedT(6, -0.2), arch_density(6, -0.2)),
        (SkewedT(4, 0.7), arch_density(4, 0.7)),  # both 0.3 and 0.5 lie right of the mode
    ],
)
@pytest.mark.parametrize("p", [0.01, 0.3, 0.5])
def test_cdf_quantile_and_es_agree_with_quadrature(law, density, p):
    var, es = law.tail_risk(p, "long")
    mass = integrate.quad(density, -np.inf, -var)[0]
    mean = integrate.quad(lambda x: x * density(x), -np.inf, -var)[0] / p
    assert_allclose([mass, law.cdf(-var), es], [p, mass, -mean], rtol=1e-7)


@pytest.mark.parametrize(
    ("law", "p", "var", "es"),
    [
        (Normal(), 0.01, 2.326348, 2.665214),
        (Normal(), 0.025, 1.959964, 2.337803),
        (Normal(), 0.05, 1.644854, 2.062713),
        (StudentT(5), 0.01, 2.606464, 3.448837),
        (SkewedT(5, 0), 0.01, 2.606464, 3.448837),
        (SkewedT(8.26, (0.9434**2 - 1) / (0.9434**2 + 1)), 0.01, 2.589712, 3.216059),
        (SkewedT(8.26, (0.9434**2 - 1) / (0.9434**2 + 1)), 0.05, 1.648592, 2.241869),
    ],
)
def test_known_var_and_es(law, p, var, es):
    assert_allclose(law.tail_risk(p, "long"), [var, es], rtol=0, atol=5e-7)


@pytest.mark.parametrize(
    ("nu", "lam", "es"),
    [
        (10.1389, 0.4784, [2.5756, 3.0811, 3.7570]),
        (4.1242, 0.1575, [2.4920, 3.1357, 4.1305]),
        (10.1389, -0.4784, [1.5749, 1.7573, 1.9935]),
        (4.1242, -0.1575, [1.9999, 2.4432, 3.1228]),
    ],
)
def test_known_es_of_the_right_tail(nu, lam, es):
    risk = SkewedT(nu, lam).tail_risk([0.05, 0.025, 0.01], "short")
    assert_allclose(risk.es, es, rtol=0, atol=5e-5)


def test_known_es_of_the_left_tail():
    assert SkewedT(6, -0.2).tail_risk(0.025, "long").es == pytest.approx(2.99160, abs=5e-6)


@pytest.mark.parametrize(("nu", "lam"), [(2.2, -0.8), (6, 0.0), (9, 0.3), (300, 0.95)])
def test_compiled_likelihood_and_gradient_match_arch(nu, lam):
    x = np.r_[draws(5, -0.1, 999, seed=1), 40.0]

    def mean(eta, lam):
        return arch_log_likelihood(x, 1 / eta, lam) / x.size

    eta, h = 1 / nu, 1e-6
    height, *gradient = _log_likelihood(x, eta, lam)
    differences = [mean(eta + h, lam) - mean(eta - h, lam), mean(eta, lam + h) - mean(eta, lam - h)]
    assert height == pytest.approx(mean(eta, lam), rel=1e-12)
    assert_allclose(gradient, np.array(differences) / (2 * h), rtol=1e-5)


SAMPLES = {
    "typical": lambda rng: draws(7, -0.1, 1000, rng),
    "heavy": lambda rng: draws(2.8, 0.4, 1000, rng),
    "normal": lambda rng: rng.normal(size=1000),
    "uniform": lambda rng: rng.uniform(-1.7, 1.7, 1000),
    "one-sided": lambda rng: rng.exponential(size=1000) - 1,
    "outlier": lambda rng: np.r_[rng.normal(size=999), 40],
    "off scale": lambda rng: 0.2 + 1.5 * draws(5, 0, 1000, rng),
    "short": lambda rng: rng.uniform(-1.7, 1.7, 30),
}


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("family", [StudentT, SkewedT])
def test_fit_is_no_worse_than_scipy_on_the_likelihood_of_arch(family, kind):
    for seed in range(3):
        x = SAMPLES[kind](np.random.default_rng(seed))
        fitted = list(family.fit(x).parameters.values())
        for start in (4, -0.4), (30, 0.4):
            reference = optimize.minimize(
                lambda parameters, x=x: -arch_log_likelihood(x, *parameters),
                start[: len(fitted)],
                bounds=[(2.05, 500), (-0.99, 0.99)][: len(fitted)],
            )
            assert arch_log_likelihood(x, *fitted) >= -reference.fun - 1e-8


def test_refit_recovers_the_simulated_law():
    skewed = SkewedT.fit(draws(6, -0.3, 100_000, seed=2))
    assert skewed.nu == pytest.approx(6, abs=0.3)
    assert skewed.lam == pytest.approx(-0.3, abs=0.012)
    assert StudentT.fit(draws(6, 0, 100_000, seed=3)).nu == pytest.approx(6, abs=0.3)


@pytest.mark.parametrize("family", [StudentT, SkewedT])
def test_rounding_noise_in_the_sample_does_not_move_the_fit(family):
    for seed in range(30):
        x = draws(10, -0.1, 1000, seed)
        risks = [family.fit(sample).tail_risk(0.01, "long") for sample in (x, x[::-1] * 0.1 / 0.1)]
        assert_allclose(*risks, rtol=1e-11)


@pytest.mark.parametrize("family", [StudentT, SkewedT])
def test_a_collapsed_or_overflowing_fit_is_refused(family):
    x = draws(6, 0, 1000, seed=4)
    for collapsed in 0.01 * x, np.r_[x[:100], np.zeros(900)]:
        with pytest.raises(FitError, match="stale or not standardised"):
            family.fit(collapsed)
    with pytest.raises(FitError, match="did not converge"):
        family.fit(np.r_[x, 1e200])


def test_impossible_parameters_are_refused():
    with pytest.raises(ValueError, match="above 2"):
        StudentT(2)
    with pytest.raises(ValueError, match=r"lam in \(-1, 1\)"):
        SkewedT(5, 1)
