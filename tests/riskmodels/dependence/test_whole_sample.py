"""Fits to PITs, and what a fitted copula implies."""

import numpy as np
import pytest
from scipy import special, stats

from riskmodels.conventions import FitError
from riskmodels.dependence import (
    ClaytonCopula,
    GasStudentCopula,
    GumbelCopula,
    NormalCopula,
    StudentCopula,
    fit_copulas,
)
from riskmodels.dependence.implied import quantile_dependence, spearman_rho
from riskmodels.dependence.whole_sample import constant_fits, dynamic_fit
from tests.riskmodels.dependence.test_copulas import COPULAS, mass_below


@pytest.mark.parametrize("copula", [*COPULAS, StudentCopula(-0.2, 9), NormalCopula(0)], ids=str)
def test_the_cdf_is_the_mass_of_the_density(copula):
    for u, v in (0.05, 0.05), (0.3, 0.8):
        assert copula.cdf(u, v) == pytest.approx(mass_below(copula, u, v), abs=1e-6)


@pytest.mark.parametrize("rho", [-0.99, -0.3, 0, 0.12, 0.9])
def test_spearman_of_the_normal_copula(rho):
    assert spearman_rho(NormalCopula(rho)) == pytest.approx(
        6 / np.pi * np.arcsin(rho / 2), abs=1e-4
    )


def test_check_values_and_independence():
    assert quantile_dependence(NormalCopula(0.5), [0.05])[0, 0] == pytest.approx(0.244, abs=5e-4)
    for independent in ClaytonCopula(0), GumbelCopula(1, 90):
        assert spearman_rho(independent) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("copula", [ClaytonCopula(1.5, 90), GumbelCopula(1.6, 180)], ids=str)
def test_implied_measures_are_those_of_draws(copula):
    u, v = copula.sample(100_000, seed=1).T
    assert spearman_rho(copula) == pytest.approx(np.corrcoef(u, v)[0, 1], abs=0.01)
    corners = (u, v), (1 - u, 1 - v), (u, 1 - v), (1 - u, v)
    counted = [np.mean((a < 0.1) & (b < 0.1)) / 0.1 for a, b in corners]
    assert quantile_dependence(copula, [0.1])[:, 0] == pytest.approx(counted, abs=0.02)


def test_pits_are_fitted_as_they_are_even_on_the_edge():
    u, v = StudentCopula(0.4, 5).sample(800, seed=2).T
    u[0] = 0
    fits, implied = constant_fits(u, v)
    best = fits.set_index("aic_rank").loc[1]
    copula = StudentCopula(best["rho"], best["nu"])
    log_likelihood = copula.log_density(u.clip(1e-10), v).sum()
    assert best["log_likelihood"] == pytest.approx(log_likelihood)
    assert best["bic"] == pytest.approx(2 * np.log(800) - 2 * log_likelihood)
    lowest = implied.set_index(["corner", "tail_prob"]).loc["lower", 0.025]
    assert lowest["best_copula"] == pytest.approx(mass_below(copula, 0.025, 0.025) / 0.025, 1e-4)
    assert lowest["normal_copula"] < lowest["best_copula"]
    with pytest.raises(ValueError, match="pass each margin's cdf"):
        fit_copulas(stats.norm.ppf(v), v, uniform=True)


def test_a_mirror_image_has_no_copula():
    u = np.random.default_rng(0).random(200)
    with pytest.raises(FitError, match="perfect dependence"):
        constant_fits(u, 1 - u)


def test_dynamic_standard_errors_agree_with_the_outer_product_of_scores():
    truth, size = GasStudentCopula(alpha=0.1, beta=0.95, rho=0.3, nu=6), 4000
    rng, state, draws = np.random.default_rng(3), 2 * np.arctanh(0.3), []
    for first, noise in stats.multivariate_t([0, 0], df=6).rvs(size, rng):
        rho = np.tanh(state / 2)
        x, y, rest = first, rho * first + np.sqrt(1 - rho**2) * noise, 1 - rho**2
        distance = (x * x + y * y - 2 * rho * x * y) / rest
        score = (rho + 8 / (6 + distance) * (x * y - rho * distance)) / rest
        information = (8 * (1 + rho**2) - 2 * rho**2) / (10 * rest**2)
        state = 0.05 * 2 * np.arctanh(0.3) + 0.95 * state + 0.1 * score / np.sqrt(information)
        draws.append((x, y))
    u, v = special.stdtr(6, draws).T

    row, path = dynamic_fit(u, v, "gas-t")
    fitted = {name: row[name] for name in vars(truth)}
    assert path["rho"].tolist() == GasStudentCopula(**fitted).run(u, v)["rho"][:-1].tolist()

    def log_density(**moved):
        return GasStudentCopula(**fitted | moved).run(u, v)["log_density"][:-1]

    scores = np.array([log_density(**{k: at + 1e-6}) - log_density() for k, at in fitted.items()])
    expected = 1e-6 * np.sqrt(np.diag(np.linalg.inv(scores @ scores.T)))
    errors = [row[f"{name}_naive_se"] for name in fitted]
    assert errors == pytest.approx(expected, rel=0.15)
    assert (np.abs(np.subtract([*fitted.values()], [*vars(truth).values()])) < 3 * expected).all()
