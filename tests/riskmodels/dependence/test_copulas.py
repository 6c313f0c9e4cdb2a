import numpy as np
import pytest
from scipy import integrate, special, stats

from riskmodels.dependence import ClaytonCopula, GumbelCopula, NormalCopula, StudentCopula

ROTATIONS = (0, 90, 180, 270)
ARCHIMEDEAN = [family(2.0, turn) for family in (ClaytonCopula, GumbelCopula) for turn in ROTATIONS]
COPULAS = [NormalCopula(-0.6), StudentCopula(0.5, 4), *ARCHIMEDEAN]
U, V = np.random.default_rng(0).uniform(0.02, 0.98, (2, 50))


def textbook_cdf(copula, u, v):
    theta = copula.theta

    def unrotated(u, v):
        if isinstance(copula, ClaytonCopula):
            return (u**-theta + v**-theta - 1) ** (-1 / theta)
        return np.exp(-(((-np.log(u)) ** theta + (-np.log(v)) ** theta) ** (1 / theta)))

    return {
        0: unrotated(u, v),
        90: v - unrotated(1 - u, v),
        180: u + v - 1 + unrotated(1 - u, 1 - v),
        270: u - unrotated(u, 1 - v),
    }[copula.rotation]


def mass_below(copula, u, v):
    """Gauss-Legendre quadrature of the density, on the normal scale where it is smooth."""
    nodes, weights = special.roots_legendre(200)
    axes = []
    for limit in (u, v):
        half_width = (min(special.ndtri(limit), 7) + 7) / 2
        z = -7 + half_width * (nodes + 1)
        axes.append((special.ndtr(z), half_width * weights * stats.norm.pdf(z)))
    (us, du), (vs, dv) = axes
    return du @ np.exp(copula.log_density(us[:, None], vs)) @ dv


@pytest.mark.parametrize(
    ("copula", "expected"),
    [
        (NormalCopula(0.5), 0.471112),
        (StudentCopula(0.5, 4), 0.517297),
        (ClaytonCopula(2), 0.783977),
        (GumbelCopula(2, rotation=180), 0.749917),
    ],
)
def test_log_density_check_values(copula, expected):
    assert copula.log_density(0.1, 0.2) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("copula", "corner", "expected"),
    [
        (StudentCopula(0.12, 9.82), "lower", 0.014269),
        (StudentCopula(0.03, 12.86), "lower", 0.002867),
        (StudentCopula(0.29, 9.38), "upper", 0.037098),
        (StudentCopula(-0.15, 14.78), "lower", 0.000293),
        (StudentCopula(0.5, 4), "lower", 0.253170),
        (StudentCopula(0, 4), "lower", 0.075587),
        (StudentCopula(-0.29, 11.2), "lower", 0.000485),
        (StudentCopula(-0.29, 11.2), "lower_upper", 0.023339),
        (ClaytonCopula(0.14), "lower", 0.007076),
        (ClaytonCopula(2), "lower", 0.707107),
        (GumbelCopula(2), "upper", 0.585786),
    ],
)
def test_tail_dependence_check_values(copula, corner, expected):
    assert getattr(copula.tail_dependence, corner) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("rho", [-0.95, 0.0, 0.4])
def test_elliptical_densities_match_scipy(rho):
    shape = [[1, rho], [rho, 1]]
    for copula, joint, margin in [
        (NormalCopula(rho), stats.multivariate_normal(cov=shape), stats.norm()),
        (StudentCopula(rho, 3.3), stats.multivariate_t(shape=shape, df=3.3), stats.t(3.3)),
    ]:
        points = margin.ppf(np.column_stack([U, V]))
        expected = joint.logpdf(points) - margin.logpdf(points).sum(axis=1)
        assert copula.log_density(U, V) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("copula", ARCHIMEDEAN, ids=repr)
def test_archimedean_density_integrates_to_the_textbook_cdf(copula):
    assert mass_below(copula, 0.3, 0.8) == pytest.approx(textbook_cdf(copula, 0.3, 0.8), abs=1e-7)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_density_has_unit_mass_and_uniform_margins(copula):
    masses = [mass_below(copula, *corner) for corner in [(1, 1), (0.3, 1), (1, 0.8)]]
    assert masses == pytest.approx([1, 0.3, 0.8], abs=1e-6)


@pytest.mark.parametrize("copula", ARCHIMEDEAN, ids=repr)
def test_archimedean_tails_are_the_limits_of_the_cdf(copula):
    q = 1e-10
    corners = [
        textbook_cdf(copula, q, q),
        2 * q - 1 + textbook_cdf(copula, 1 - q, 1 - q),
        q - textbook_cdf(copula, q, 1 - q),
        q - textbook_cdf(copula, 1 - q, q),
    ]
    assert copula.tail_dependence == pytest.approx(np.array(corners) / q, abs=1e-4)


def test_student_tails_are_the_limits_of_the_cdf():
    rho, nu, q = -0.4, 3.0, 1e-9
    cut = special.stdtrit(nu, q)

    def given_u_below_q(y):
        def conditional_cdf(share):
            x = special.stdtrit(nu, share * q)
            spread = np.sqrt((nu + x**2) * (1 - rho**2) / (nu + 1))
            return special.stdtr(nu + 1, (y - rho * x) / spread)

        return integrate.quad(conditional_cdf, 0, 1)[0]

    together, opposed = given_u_below_q(cut), 1 - given_u_below_q(-cut)
    expected = (together, together, opposed, opposed)
    assert StudentCopula(rho, nu).tail_dependence == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_samples_follow_the_density_and_kendall_tau(copula):
    size = 100_000
    u, v = copula.sample(size, seed=1).T
    for a, b in [(0.1, 0.1), (0.3, 0.8), (0.9, 0.2), (0.9, 0.9), (0.05, 1), (1, 0.95)]:
        mass = mass_below(copula, a, b)
        assert np.mean((u < a) & (v < b)) == pytest.approx(mass, abs=4 * np.sqrt(mass / size))
    assert stats.kendalltau(u, v).statistic == pytest.approx(copula.kendall_tau, abs=0.008)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_the_seed_decides_the_sample(copula):
    assert np.array_equal(copula.sample(5, seed=3), copula.sample(5, seed=3))
    assert not np.array_equal(copula.sample(5, seed=3), copula.sample(5, seed=4))


@pytest.mark.parametrize("copula", [ClaytonCopula(0), GumbelCopula(1, 90)], ids=repr)
def test_independence(copula):
    assert not copula.log_density(U, V).any()
    assert not any(copula.tail_dependence)
    assert np.corrcoef(copula.sample(40_000, seed=0).T)[0, 1] == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("copula", [ClaytonCopula(198), GumbelCopula(100, 180)], ids=repr)
def test_extreme_dependence_does_not_overflow(copula):
    edges = np.array([1e-300, 0.5, 1 - 1e-16])
    assert np.isfinite(copula.log_density(edges[:, None], edges)).all()
    tau = stats.kendalltau(*copula.sample(5000, seed=0).T).statistic
    assert tau == pytest.approx(0.99, abs=0.002)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NormalCopula(1), "rho lies"),
        (lambda: StudentCopula(np.nan, 4), "rho lies"),
        (lambda: StudentCopula(0.5, 0), "nu is positive"),
        (lambda: ClaytonCopula(-0.1), "rotation of 90 or 270"),
        (lambda: GumbelCopula(0.5), "at least 1"),
        (lambda: GumbelCopula(2, 45), "rotation is"),
        (lambda: NormalCopula(0.5).log_density(0.5, 1), "strictly between"),
    ],
)
def test_bad_arguments_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
