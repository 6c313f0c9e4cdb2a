from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from riskmodels.books.estimates import dcc_estimates, tail_estimates
from riskmodels.dcc import Dynamics, NormalDcc, SnpDcc
from riskmodels.dcc.errors import standard_errors
from riskmodels.distributions import GramCharlier
from riskmodels.statuses import kinds_of
from tests.riskmodels.dcc.test_dcc import normals, simulate


@pytest.fixture(scope="module")
def shocks():
    return simulate(np.random.default_rng(3).standard_t(12, (800, 3)) / 1.2**0.5, 0.06, 0.85)[0]


def sandwich(daily, point):
    scores = approx_fprime(point, daily, 1e-6, centered=True)
    bread = np.linalg.inv(approx_hess3(point, lambda at: daily(at).sum(), 1e-4))
    return np.sqrt(np.diag(bread @ scores.T @ scores @ bread))


def test_errors_match_a_sandwich_of_plain_differences(shocks):
    normal, snp = NormalDcc.fit(shocks), SnpDcc.fit(shocks)

    def dynamics(at):
        return Dynamics(normal.dynamics.target, at[0], at[1])

    point = np.r_[normal.dynamics.a, normal.dynamics.b]
    expected = sandwich(lambda at: NormalDcc(dynamics(at)).log_density(shocks), point)
    np.testing.assert_allclose(np.hstack(standard_errors(normal, shocks)), expected, rtol=1e-3)

    point = np.r_[snp.dynamics.a, snp.dynamics.b, snp.d3, snp.d4]
    expected = sandwich(lambda at: SnpDcc(dynamics(at), at[2:5], at[5:]).log_density(shocks), point)
    np.testing.assert_allclose(np.hstack(standard_errors(snp, shocks)), expected, rtol=1e-3)


def test_an_estimate_at_a_bound_has_no_error_and_says_so(shocks):
    fit = SnpDcc.fit(shocks)
    held = replace(
        fit,
        dynamics=Dynamics(fit.dynamics.target),
        d3=np.r_[0, fit.d3[1:]],
        d4=np.r_[0.1665, fit.d4[1:]],
    )
    for one in dcc_estimates(held, shocks, "ABC"):
        is_free = one.member in ("B", "C")
        assert np.isfinite([one.standard_error, one.p_value]).tolist() == [is_free] * 2
        assert {kind.severity for kind in kinds_of(one.status)} == (set() if is_free else {"info"})
    constant = NormalDcc(Dynamics.constant(normals(100)))
    assert np.isnan(standard_errors(constant, normals(100))[:2]).all()


def test_the_errors_of_a_books_tail_are_those_of_fisher_information_by_quadrature():
    x, step = np.linspace(-10, 10, 2001, retstep=True)
    terms = np.array([x**3 - 3 * x, x**4 - 6 * x**2 + 3])
    information = (terms * stats.norm.pdf(x) / (1 + [-0.05, 0.08] @ terms)) @ terms.T * step
    sample = GramCharlier(-0.05, 0.08).quantile((np.arange(5000) + 0.5) / 5000)
    found = [one.standard_error for one in tail_estimates(GramCharlier.fit(sample), sample)]
    np.testing.assert_allclose(found, np.diag(np.linalg.inv(5000 * information)) ** 0.5, rtol=0.01)
