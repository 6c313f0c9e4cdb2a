"""What holds for every law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from riskmodels import distributions
from riskmodels.conventions import OK, SIDES, FitError
from riskmodels.distributions import Law, SkewedT
from riskmodels.forecasting.base import both_sides

TAIL_PROBS = np.array([0.001, 0.01, 0.025, 0.05, 0.1, 0.1005, 0.3, 0.5])

EXPORTS = [getattr(distributions, name) for name in distributions.__all__ if name != "Law"]
FAMILIES = [export for export in EXPORTS if isinstance(export, type) and issubclass(export, Law)]

pytestmark = pytest.mark.parametrize("family", FAMILIES)


def residuals(seed=0):
    return SkewedT(6, -0.2).quantile(np.random.default_rng(seed).random(1000))


@pytest.mark.parametrize("side", SIDES)
def test_es_is_never_below_var_and_both_grow_into_the_tail(family, side):
    for seed in range(20):
        for sample in residuals(seed), residuals(seed).round(2):
            var, es = family.fit(sample).tail_risk(TAIL_PROBS, side)
            assert np.all(es >= var)
            assert np.all(np.diff(var) <= 0)
            assert np.all(np.diff(es) <= 0)


def test_ordinary_residuals_raise_no_flag(family):
    law = family.fit(residuals())
    assert law.status == OK
    assert np.isfinite(list(law.parameters.values())).all()


def test_short_side_is_the_long_side_of_the_negated_sample(family):
    law, negated = family.fit(residuals()), family.fit(-residuals())
    x = np.r_[np.linspace(-8, 8, 33), residuals()]
    assert_allclose(law.tail_risk(TAIL_PROBS, "short"), negated.tail_risk(TAIL_PROBS, "long"))
    assert_allclose(law.mirrored().cdf(-x), 1 - law.cdf(x), atol=1e-14)


def test_both_sides_at_once_are_each_side_alone_to_the_last_bit(family):
    for sample in residuals(), residuals(1).round(2):
        law = family.fit(sample)
        alone = np.stack([law.tail_risk(TAIL_PROBS, side) for side in SIDES], axis=1)
        np.testing.assert_array_equal(both_sides(law, TAIL_PROBS), alone)


def test_cdf_rises_within_the_unit_interval_and_keeps_blanks(family):
    law = family.fit(residuals())
    u = law.cdf(np.sort(np.r_[-np.inf, np.linspace(-50, 50, 2001), residuals(), np.inf]))
    assert np.all(np.diff(u) >= 0)
    assert 0 <= u[0] < 0.001
    assert 0.999 < u[-1] <= 1
    assert np.isnan(law.cdf([0.0, np.nan])).tolist() == [False, True]


def test_quantiles_rise_from_end_to_end(family):
    assert np.all(np.diff(family.fit(residuals()).quantile(np.linspace(0, 1, 4001))) >= 0)


def test_results_take_the_shape_of_the_argument(family):
    law = family.fit(residuals())
    for p in 0.025, [], [0.025], np.full((2, 3), 0.025):
        for result in law.cdf(p), law.quantile(p), *law.tail_risk(p, "short"):
            assert np.shape(result) == np.shape(p)


def test_fit_leaves_the_sample_alone_and_keeps_no_view_of_it(family):
    sample = residuals()
    law = family.fit(sample)
    before = law.tail_risk(0.025, "long")
    assert np.array_equal(sample, residuals())
    sample[:] = 0
    assert law.tail_risk(0.025, "long") == before


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (np.array([]), "sample of 0, needs"),
        (np.zeros(800), "all 800 values are equal"),
        (np.r_[residuals(), np.nan], "1 of 1001 values not finite"),
        (np.r_[residuals(), -np.inf, np.inf], "2 of 1002 values not finite"),
    ],
)
def test_unusable_samples_are_refused_with_a_reason(family, sample, reason):
    with pytest.raises(FitError, match=reason):
        family.fit(sample)


def test_mistaken_arguments_are_named(family):
    law = family.fit(residuals())
    with pytest.raises(ValueError, match="one series"):
        family.fit(residuals().reshape(500, 2))
    with pytest.raises(ValueError, match="is no tail probability"):
        law.tail_risk(0.975, "long")
    with pytest.raises(ValueError, match="probabilities lie in"):
        law.quantile(2.5)
