import numpy as np
import pytest
from scipy import optimize, special, stats

from riskmodels.conventions import FitError
from riskmodels.dcc import Dynamics, NormalDcc, SnpDcc, StudentDcc

TARGET = np.array([[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]])


def simulate(draws, a, b, g=0.0, fall_target=0.0):
    """Correlates uncorrelated draws by a plain loop. Also gives each day's correlation."""
    q, shocks, path = TARGET, [], []
    for draw in draws:
        r = q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))
        values, vectors = np.linalg.eigh(r)
        e = vectors @ (np.sqrt(values) * (draw @ vectors))
        n = np.minimum(e, 0)
        q = (1 - a - b) * TARGET - g * fall_target + a * np.outer(e, e) + g * np.outer(n, n) + b * q
        shocks.append(e)
        path.append(r)
    return np.array(shocks), np.array(path)


def normals(days, seed=0):
    return np.random.default_rng(seed).standard_normal((days, 3))


def test_the_recursion_and_density_match_a_plain_loop_and_scipy():
    shocks, path = simulate(normals(60), 0.05, 0.8, 0.1, 0.4 * TARGET)
    model = NormalDcc(Dynamics(TARGET, 0.05, 0.8, 0.1, 0.4 * TARGET))
    joint = [stats.multivariate_normal(cov=r).logpdf(e) for e, r in zip(shocks, path, strict=True)]
    np.testing.assert_allclose(model.correlations(shocks)[:-1], path, atol=1e-12)
    np.testing.assert_allclose(model.log_density(shocks), joint - stats.norm.logpdf(shocks).sum(1))


def test_known_copula_densities():
    pair = Dynamics(TARGET[:2, :2])
    found = [
        NormalDcc(pair).log_density(special.ndtri([[0.1, 0.2]])),
        StudentDcc(pair, 4).log_density([[0.1, 0.2]]),
        StudentDcc(Dynamics(TARGET), 4).log_density([[0.1, 0.2, 0.7]]),
    ]
    np.testing.assert_allclose(np.ravel(found), [0.471112, 0.517297, 0.692441], atol=1e-6)


@pytest.mark.parametrize("nu", [2.1, 7, 100])
def test_the_t_density_matches_scipy_far_into_the_tails(nu):
    uniforms = special.ndtr(2 * normals(200).clip(-2.5, 2.5))
    x = stats.t.ppf(uniforms, nu)
    exact = stats.multivariate_t(shape=TARGET, df=nu).logpdf(x) - stats.t.logpdf(x, nu).sum(axis=1)
    np.testing.assert_allclose(
        StudentDcc(Dynamics(TARGET), nu).log_density(uniforms), exact, atol=1e-5
    )


def test_known_snp_values():
    r = np.array([[1, 0.8], [0.8, 1]])
    model = SnpDcc(Dynamics(r), np.array([-0.008, -0.059]), np.array([0.101, 0.121]))
    joint = model.log_density([[-2, -1]])[0] + stats.norm.logpdf([-2, -1]).sum()
    law = model.implied_law([0.5, 1], r)
    assert (joint, law.d3, law.d4) == pytest.approx((-3.733207, -0.015021, 0.030185), abs=1e-6)
    risk = 1.431782 * np.ravel(law.tail_risk([0.025], "long"))
    assert risk == pytest.approx([2.97379, 3.71530], abs=1e-5)


def test_normal_dcc_finds_its_parameters_and_the_peak_of_another_solver():
    shocks, _ = simulate(normals(3000), 0.04, 0.93)
    fit = NormalDcc.fit(shocks)

    def depth(point):
        if point.min() < 0 or point.sum() >= 1:
            return np.inf
        return -NormalDcc(Dynamics(fit.dynamics.target, *point)).log_density(shocks).sum()

    other = optimize.minimize(depth, [0.03, 0.9], method="Nelder-Mead")
    assert fit.log_likelihood == pytest.approx(-other.fun, abs=1e-3)
    assert fit.parameters == pytest.approx({"a": 0.04, "b": 0.93}, abs=0.015)


def test_the_t_copula_finds_its_tails_and_asymmetry():
    chi = np.random.default_rng(1).chisquare(6, (4000, 1))
    draws = normals(4000) * np.sqrt(4 / chi)
    falls = np.minimum(draws @ np.linalg.cholesky(TARGET).T, 0)
    shocks, _ = simulate(draws, 0.02, 0.88, 0.08, falls.T @ falls / len(falls))
    uniforms = special.stdtr(6, shocks * np.sqrt(6 / 4))
    fit, symmetric = StudentDcc.fit(uniforms), StudentDcc.fit(uniforms, asymmetric=False)
    assert fit.nu == pytest.approx(6, abs=1)
    assert list(fit.parameters.values())[:3] == pytest.approx([0.02, 0.88, 0.08], abs=0.025)
    assert symmetric.dynamics.g == 0
    assert fit.log_likelihood > symmetric.log_likelihood + 5


def test_snp_dcc_finds_its_shape_whatever_the_order_of_markets():
    d3, d4 = np.array([-0.1, 0, 0.1]), np.array([0.1, 0.03, 0.12])
    rng, grid = np.random.default_rng(2), np.linspace(-7, 7, 2801)
    draws = normals(4000)
    # The density is a mixture: one coordinate at a time is Gram-Charlier.
    for i, rows in enumerate(np.array_split(rng.permutation(4000), 3)):
        density = stats.norm.pdf(grid) * np.polynomial.HermiteE([1, 0, 0, d3[i], d4[i]])(grid)
        draws[rows, i] = rng.choice(grid, len(rows), p=density / density.sum())
    shocks, _ = simulate(draws, 0.04, 0.93)
    fit = SnpDcc.fit(shocks)
    assert fit.parameters == pytest.approx({"a": 0.04, "b": 0.93}, abs=0.015)
    truth = SnpDcc(Dynamics(fit.dynamics.target, 0.04, 0.93), d3, d4).log_density(shocks).sum()
    # The truth lies inside the fit's 99% likelihood-ratio region.
    assert 0 < 2 * (fit.log_likelihood - truth) < stats.chi2.ppf(0.99, 8)
    forward, backward = SnpDcc.fit(shocks[:300]), SnpDcc.fit(shocks[:300, ::-1])
    np.testing.assert_allclose(forward.d4, backward.d4[::-1], atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_no_fit_scores_below_what_it_nests(seed):
    shocks = (normals(120, seed) @ np.linalg.cholesky(TARGET).T)[:, : 1 + seed]
    samples = {NormalDcc: shocks, StudentDcc: special.ndtr(shocks), SnpDcc: shocks}
    fits = {model: model.fit(sample) for model, sample in samples.items()}
    for model, fit in fits.items():
        assert fit.log_density(samples[model]).sum() == pytest.approx(fit.log_likelihood, abs=1e-8)
        assert fit.log_likelihood >= fit.constant_log_likelihood
    constant = NormalDcc(Dynamics(shocks.T @ shocks / 120)).log_density(shocks).sum()
    assert fits[SnpDcc].log_likelihood + 1e-8 >= fits[NormalDcc].log_likelihood >= constant - 1e-8


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: NormalDcc.fit(normals(100)[:, [0, 0]]), FitError, "copy"),
        (lambda: NormalDcc.fit(normals(100) * [1, 1, 0]), FitError, "never moves"),
        (lambda: SnpDcc.fit(normals(20)), FitError, "needs 50"),
        (lambda: NormalDcc.fit(normals(100) * np.nan), ValueError, "finite"),
        (lambda: NormalDcc(Dynamics(TARGET)).correlations(np.ones((5, 2))), ValueError, "column"),
        (lambda: StudentDcc.fit(normals(100)), ValueError, "cdf"),
        (lambda: Dynamics(TARGET, 0.2, 0.9), ValueError, "positive definite"),
    ],
)
def test_bad_input_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()
