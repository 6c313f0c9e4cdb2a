import numpy as np
import pytest
from arch.univariate import GARCH

from riskmodels.volatility._garch_likelihood import derivatives, objective, sum_of_logs, workspace
from riskmodels.volatility._garch_profile import profile


def random_case(seed):
    generator = np.random.default_rng(seed)
    returns = generator.standard_t(5, size=generator.integers(60, 400))
    point = generator.uniform([-0.2, -0.3, 0.01, 0.0, 0.1], [0.2, 0.3, 0.5, 0.2, 0.8])
    return point, workspace(returns[1:], returns[:-1])


def analytic(point, work):
    gradient, hessian = np.empty(5), np.empty((5, 5))
    objective(point, work)
    derivatives(point, work, gradient, hessian)
    return gradient, hessian


def differences(function, point, step=1e-6):
    changes = [function(point + move) - function(point - move) for move in step * np.eye(5)]
    return np.array(changes) / (2 * step)


@pytest.mark.parametrize("seed", range(5))
def test_objective_matches_the_recursion_of_arch(seed):
    point, work = random_case(seed)
    shocks = work.returns - point[0] - point[1] * work.lagged
    variance, process = np.empty_like(shocks), GARCH()
    process.compute_variance(point[2:], shocks, variance, 1.0, process.variance_bounds(shocks))
    expected = np.sum(np.log(variance) + shocks**2 / variance)
    assert objective(point, work) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_derivatives_match_finite_differences(seed):
    point, work = random_case(seed)
    gradient, hessian = analytic(point, work)
    slopes = differences(lambda near: objective(near, work), point)
    bends = differences(lambda near: analytic(near, work)[0], point)
    np.testing.assert_allclose(gradient, slopes, rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(hessian, bends, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("size", [1e-14, 1.0, 1e14])
@pytest.mark.parametrize("n", [5, 64, 999])
def test_sum_of_logs_survives_products_out_of_range(size, n):
    values = size * np.random.default_rng(n).lognormal(size=n)
    assert sum_of_logs(values) == pytest.approx(np.log(values).sum(), rel=1e-12)


@pytest.mark.parametrize("n", [999, 1000])
def test_the_survey_estimates_the_full_objective(n):
    shocks = np.random.default_rng(0).standard_normal(1000) * np.repeat([0.6, 1.4, 0.8, 1.0], 250)
    shocks = shocks[:n]
    betas, work = np.array([0.99, 0.95, 0.9, 0.7, 0.4, 0.0]), workspace(shocks, np.zeros(n))
    for omega, alpha, value, beta in zip(*profile(shocks, betas, 1e-8), betas, strict=True):
        full = objective(np.array([0.0, 0.0, omega, alpha, beta]), work)
        assert value == pytest.approx(full, abs=0.25)
