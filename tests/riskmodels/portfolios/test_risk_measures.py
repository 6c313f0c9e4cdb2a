from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize, special

from riskmodels.portfolios import expected_quadratic_shortfall, expected_shortfall
from riskmodels.portfolios.measures import quadratic_shortfall_cutoff, shortfall_cutoff

pytestmark = pytest.mark.filterwarnings("error")

MEASURES = [expected_shortfall, expected_quadratic_shortfall]


def random_cases(count=100):
    """Heavy-tailed losses and a tail probability; every other sample is full of ties."""
    rng = np.random.default_rng(0)
    for case in range(count):
        losses = 0.01 * rng.standard_t(3, rng.integers(1, 400))
        yield losses.round(2) if case % 2 else losses, rng.uniform(0.01, 0.5)


@pytest.mark.parametrize(
    ("tail_prob", "es", "eqs"),
    [
        (0.05, 2.062713, 3.184841),
        (0.10, 1.754983, 2.754238),
        (0.25, 1.271106, 2.073634),
        (0.50, 0.797885, 1.398397),
    ],
)
def test_standard_normal_check_values(tail_prob, es, eqs):
    # Each point is the mean of the normal law over one of a million equally likely slices.
    size = 1_000_000
    density = np.exp(-(special.ndtri(np.arange(size + 1) / size) ** 2) / 2) / np.sqrt(2 * np.pi)
    losses = -size * np.diff(density)
    assert expected_shortfall(losses, tail_prob) == pytest.approx(es, abs=1e-6)
    assert expected_quadratic_shortfall(losses, tail_prob) == pytest.approx(eqs, abs=1e-4)


def test_ten_day_check_values():
    losses = -np.array([2, -3, 1, -1, 4, 0, -2, 3, 1, -1]) / 100
    assert expected_shortfall(losses, 0.25) == pytest.approx(0.022)
    assert expected_shortfall(losses, 0.5) == pytest.approx(0.014)
    assert expected_quadratic_shortfall(losses, 0.25) == 0.03
    assert expected_quadratic_shortfall(losses, 0.5) == pytest.approx(0.02392262, abs=5e-9)


def test_shortfall_is_the_minimum_of_its_definition():
    for losses, p in random_cases():
        at_each_kink = losses + np.maximum(losses - losses[:, None], 0).mean(axis=1) / p
        assert expected_shortfall(losses, p) == pytest.approx(at_each_kink.min(), abs=1e-14)


def test_quadratic_shortfall_is_the_minimum_of_its_definition():
    def definition(cutoff, losses, p):
        return cutoff + np.sqrt(np.mean(np.maximum(losses - cutoff, 0) ** 2)) / p

    for losses, p in random_cases():
        found = optimize.minimize_scalar(
            definition, bounds=(-1, losses.max()), args=(losses, p), options={"xatol": 1e-12}
        )
        expected = min(found.fun, losses.max())
        assert expected_quadratic_shortfall(losses, p) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("measure", MEASURES)
def test_coherence(measure):
    rng = np.random.default_rng(1)
    for losses, p in random_cases():
        other, risk = rng.normal(0, 0.01, losses.size), measure(losses, p)
        assert measure(losses + np.abs(other), p) >= risk
        assert measure(losses + other, p) <= risk + measure(other, p) + 1e-14
        assert measure(7 * losses, p) == pytest.approx(7 * risk, abs=1e-13)
        assert measure(losses - 100, p) == pytest.approx(risk - 100, abs=1e-12)
        assert measure(losses, p / 2) >= risk - 1e-14


def test_ordering_chain():
    for losses, p in random_cases():
        chain = [
            losses.mean(),
            expected_shortfall(losses, p),
            expected_shortfall(losses, p**2),
            expected_quadratic_shortfall(losses, p),
            losses.max(),
        ]
        assert all(low <= high + 1e-14 for low, high in pairwise(chain))


@pytest.mark.parametrize(("ties", "collapses"), [(4, False), (5, True), (500, True)])
def test_quadratic_shortfall_collapses_when_enough_losses_tie_for_worst(ties, collapses):
    losses = np.append(np.full(ties, 0.05), np.linspace(-0.02, 0.02, 500 - ties))
    assert (expected_quadratic_shortfall(losses, 0.10) == pytest.approx(0.05)) is collapses


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    ("losses", "tail_prob", "message"),
    [
        ([0.1], 0.975, "tail_prob lies"),
        ([0.1], 0, "tail_prob lies"),
        ([], 0.1, "non-empty"),
        ([[0.1]], 0.1, "one non-empty series"),
        ([0.1, np.nan], 0.1, "finite"),
    ],
)
def test_bad_input_is_explained(measure, losses, tail_prob, message):
    with pytest.raises(ValueError, match=message):
        measure(losses, tail_prob)


@pytest.mark.parametrize("tail_prob", [0.01, 0.05, 0.123, 0.5])
def test_each_cutoff_attains_its_measure(tail_prob):
    losses = np.random.default_rng(7).standard_t(4, 500)
    c = shortfall_cutoff(losses, tail_prob)
    linear = c + np.maximum(losses - c, 0).mean() / tail_prob
    assert linear == pytest.approx(expected_shortfall(losses, tail_prob))
    c = quadratic_shortfall_cutoff(losses, tail_prob)
    quadratic = c + np.sqrt(np.mean(np.maximum(losses - c, 0) ** 2)) / tail_prob
    assert quadratic == pytest.approx(expected_quadratic_shortfall(losses, tail_prob))
