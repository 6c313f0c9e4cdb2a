from dataclasses import astuple

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess3

from riskmodels.conventions import OK, FitError
from riskmodels.dependence import (
    FAMILIES,
    ClaytonCopula,
    GumbelCopula,
    NormalCopula,
    StudentCopula,
    fit_copulas,
)
from riskmodels.dependence.ranks import RankedPair
from riskmodels.dependence.student_scores import student_scores

pytestmark = pytest.mark.filterwarnings("error")

X, Y = stats.norm.ppf(StudentCopula(0.5, 4).sample(1000, seed=0)).T


def by_family(x, y):
    return {fit.family: fit for fit in fit_copulas(x, y)}


def member(family, values):
    name, _, rotation = family.partition("-")
    if name in ("normal", "t"):
        return {"normal": NormalCopula, "t": StudentCopula}[name](*values)
    return {"clayton": ClaytonCopula, "gumbel": GumbelCopula}[name](*values, int(rotation or 0))


def typical(family):
    return member(family, {"normal": [-0.6], "t": [0.5, 4.0]}.get(family, [2.0]))


@pytest.mark.parametrize("family", FAMILIES)
def test_simulate_then_refit(family):
    truth = typical(family)
    fits = by_family(*truth.sample(10_000, seed=2).T)
    fit = fits[family]
    assert fit.status == OK
    for name, margin in {"rho": 0.025, "nu": 0.7, "theta": 0.12}.items():
        expected = truth.parameters.get(name, np.nan)
        assert getattr(fit, name) == pytest.approx(expected, abs=margin, nan_ok=True)
    tails = (fit.lower_tail, fit.upper_tail, fit.lower_upper_tail, fit.upper_lower_tail)
    assert tails == pytest.approx(truth.tail_dependence, abs=0.04)
    assert fit.kendall_tau == pytest.approx(truth.kendall_tau, abs=0.02)
    assert fit.aic == pytest.approx(2 * len(truth.parameters) - 2 * fit.log_likelihood)
    # The t family contains the normal in the limit, so either may win on normal data.
    winners = {"normal", "t"} if family == "normal" else {family}
    assert min(fits.values(), key=lambda fit: fit.aic).family in winners


@pytest.mark.parametrize("decimals", [12, 1], ids=["distinct", "tied"])
@pytest.mark.parametrize("family", FAMILIES)
def test_fit_is_the_maximum_that_a_simplex_search_finds(family, decimals):
    truth = typical(family)
    x, y = stats.norm.ppf(truth.sample(401, seed=5)).round(decimals).T
    u, v = stats.rankdata([x, y], axis=1) / 402
    found = optimize.minimize(
        lambda values: -member(family, values).log_density(u, v).sum(),
        list(truth.parameters.values()),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    (fit,) = fit_copulas(x, y, [family])
    assert fit.log_likelihood == pytest.approx(-found.fun, abs=1e-8)
    assert [getattr(fit, name) for name in truth.parameters] == pytest.approx(found.x, rel=1e-5)


def test_only_ranks_matter():
    assert repr(fit_copulas(np.exp(X), 1e-9 * Y)) == repr(fit_copulas(X, Y))


def test_negating_x_swaps_the_corners():
    plain, negated = by_family(X, Y), by_family(-X, Y)
    for before, after in [("t", "t"), ("clayton", "clayton-90"), ("gumbel-180", "gumbel-270")]:
        assert negated[after].log_likelihood == pytest.approx(plain[before].log_likelihood)
        assert negated[after].upper_lower_tail == pytest.approx(plain[before].lower_tail, abs=1e-6)


@pytest.mark.parametrize(("family", "theta"), [("clayton-90", 0), ("gumbel-270", 1)])
def test_a_family_of_the_wrong_sign_sits_on_independence(family, theta):
    (fit,) = fit_copulas(X, Y, [family])
    assert (fit.status, fit.theta, fit.aic) == ("theta at independence", theta, 2)
    assert fit.log_likelihood == fit.kendall_tau == fit.upper_lower_tail == 0
    assert np.isnan(fit.theta_naive_se)


def test_nu_reports_its_bounds():
    a, b = np.random.default_rng(0).uniform(size=(2, 1000))
    (light,) = fit_copulas(a, a + b, ["t"])
    assert (light.status, light.nu) == ("nu at its cap", 100)
    (heavy,) = fit_copulas(*StudentCopula(0.3, 1).sample(1000, seed=0).T, ["t"])
    assert (heavy.status, heavy.nu) == ("nu at its floor", pytest.approx(2.1))


def test_a_near_copy_sits_on_the_upper_bounds():
    fits = by_family(X, X + 1e-4 * Y)
    assert fits["normal"].status == fits["t"].status == "rho at its bound"
    assert fits["clayton"].status == fits["gumbel"].status == "theta at its cap"
    assert all(np.isfinite(fit.log_likelihood) for fit in fits.values())
    opposed = by_family(X, -X + 1e-4 * Y)
    assert (opposed["t"].status, opposed["t"].rho) == ("rho at its bound", -0.9999)


@pytest.mark.parametrize(
    ("x", "y"),
    [(X, X), (X, -X), (X, np.exp(X)), (X.round(), -X.round()), (X, 0 * X), (0 * X, Y)],
    ids=["copy", "negative", "monotone", "tied negative", "constant y", "constant x"],
)
def test_degenerate_pairs_are_reported(x, y):
    fits = fit_copulas(x, y)
    assert tuple(fit.family for fit in fits) == FAMILIES
    for fit in fits:
        _, *numbers, status = astuple(fit)
        assert status.startswith("degenerate")
        assert np.isnan(numbers).all()


def test_a_residual_of_forty_deviations_has_a_finite_likelihood():
    fits = by_family(np.append(X, -40), np.append(Y, 0))
    assert all(np.isfinite(fit.log_likelihood) for fit in fits.values())
    assert fits["t"].rho == pytest.approx(by_family(X, Y)["t"].rho, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((X, Y[1:]), ValueError, "one length"),
        ((X, Y, ["frank"]), ValueError, "unknown copula families"),
        ((X[:19], Y[:19]), FitError, "fewer than 20"),
        ((X, np.append(Y[1:], np.nan)), FitError, "non-finite"),
    ],
)
def test_bad_input_is_explained(arguments, error, message):
    with pytest.raises(error, match=message):
        fit_copulas(*arguments)


@pytest.mark.parametrize("family", FAMILIES)
def test_fit_and_naive_errors_match_pyvinecopulib(family):
    pv = pytest.importorskip("pyvinecopulib")
    truth = typical(family)
    ranks = np.asfortranarray(stats.rankdata(truth.sample(300, seed=7), axis=0) / 301)
    name, _, rotation = family.partition("-")
    kind = getattr(pv.BicopFamily, {"normal": "gaussian", "t": "student"}.get(name, name))
    theirs = pv.Bicop(family=kind, rotation=int(rotation or 0))
    theirs.fit(ranks)
    (fit,) = fit_copulas(*ranks.T, [family])
    estimates = np.array([getattr(fit, name) for name in truth.parameters])
    assert fit.log_likelihood >= theirs.loglik(ranks) - 1e-8

    def log_likelihood(values):
        theirs.parameters = values[:, None]
        return theirs.loglik(ranks)

    assert fit.log_likelihood == pytest.approx(log_likelihood(estimates), abs=1e-8)
    errors = np.sqrt(np.diag(np.linalg.inv(-approx_hess3(estimates, log_likelihood))))
    found = [getattr(fit, f"{name}_naive_se") for name in truth.parameters]
    assert found == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("nu", [2.1, 2.7, 8.0, 55.0, 100.0])
def test_tabulated_student_quantiles_are_scipys(nu):
    pair = RankedPair(X, Y)
    expected = stats.t.ppf([pair.u, pair.v], nu)
    np.testing.assert_allclose(student_scores(pair, nu), expected, rtol=1e-10)
