from importlib.util import find_spec

import numpy as np
import pytest
from arch import arch_model
from arch.univariate import GARCH
from scipy.stats import norm

from benchmarks.sample import sample_returns
from riskmodels.conventions import OK, FitError
from riskmodels.volatility import Garch, garch

pytestmark = pytest.mark.filterwarnings("ignore::arch.utility.exceptions.DataScaleWarning")


def simulate(n, seed, const=3e-4, ar=0.1, omega=2e-6, alpha=0.08, beta=0.9):
    returns, previous, variance = np.empty(n), 0.0, 1e-4
    for t, z in enumerate(np.random.default_rng(seed).standard_normal(n)):
        shock = np.sqrt(variance) * z
        returns[t] = previous = const + ar * previous + shock
        variance = omega + alpha * shock**2 + beta * variance
    return returns


def noise(seed, n=1000):
    return 0.01 * np.random.default_rng(seed).standard_normal(n)


def likelihood_of(parameters, returns, lags=1):
    path = Garch(autoregressive=bool(lags)).run(parameters, returns)
    return norm.logpdf(returns[lags:], path.mu[lags:-1], path.sigma[lags:-1]).sum()


def arch_fit(returns):
    percent = 100 * returns
    model = arch_model(percent, mean="AR", lags=1)
    result = model.fit(disp="off", show_warning=False, backcast=percent.var())
    values = result.params.to_numpy() / [100, 1, 100**2, 1, 1]
    names = ["const", "ar", "omega", "alpha", "beta"]
    return result, dict(zip(names, values, strict=True), start_variance=returns.var())


def assert_feasible_and_no_worse_than_arch(returns):
    fit = Garch().fit(returns)
    ours, (_, theirs) = fit.parameters, arch_fit(returns)
    overshoot = max(theirs["alpha"] + theirs["beta"], 1.0)
    theirs |= {"alpha": theirs["alpha"] / overshoot, "beta": theirs["beta"] / overshoot}
    assert fit.status == OK
    assert ours["omega"] > 0
    assert 0 <= ours["alpha"] <= ours["alpha"] + ours["beta"] <= 1
    assert fit.log_likelihood == pytest.approx(likelihood_of(ours, returns), abs=1e-7)
    assert fit.log_likelihood >= likelihood_of(theirs, returns) - 1e-6
    return fit


@pytest.fixture(scope="module")
def markets():
    if find_spec("trendfollowing") is None:
        pytest.skip("needs the extra 'sample'")
    return sample_returns()


def test_path_forecast_and_likelihood_match_arch_at_its_parameters():
    returns = simulate(1000, seed=1)
    result, parameters = arch_fit(returns)
    path = Garch().run(parameters, returns)
    tomorrow = parameters["omega"] + 1e-4 * (
        parameters["alpha"] * result.resid[-1] ** 2
        + parameters["beta"] * result.conditional_volatility[-1] ** 2
    )
    np.testing.assert_allclose(path.sigma[:-1], result.conditional_volatility / 100, rtol=1e-12)
    np.testing.assert_allclose(path.standardise(returns), result.std_resid, atol=1e-12)
    assert path.mu[-1] == pytest.approx(result.forecast().mean.iloc[-1, 0] / 100, rel=1e-12)
    assert path.sigma[-1] ** 2 == pytest.approx(tomorrow, rel=1e-12)
    assert likelihood_of(parameters, returns) == pytest.approx(
        result.loglikelihood + 999 * np.log(100), abs=1e-8
    )


def test_a_window_of_every_market_fits_no_worse_than_arch(markets):
    generator = np.random.default_rng(7)
    for returns in markets.values():
        start = generator.integers(len(returns) - 999)
        assert_feasible_and_no_worse_than_arch(returns.to_numpy()[start : start + 1000])


@pytest.mark.parametrize(
    ("market", "end"), [("AD1 Curncy", "1983-11-02"), ("SE1 Curncy", "1980-01-28")]
)
def test_finds_the_distant_peak_that_a_devaluation_makes(markets, market, end):
    returns = markets[market][:end].to_numpy()[-1000:]
    fit = assert_feasible_and_no_worse_than_arch(returns)
    assert fit.parameters["alpha"] == pytest.approx(1.0)


def test_finds_the_higher_of_two_close_peaks(markets):
    returns = markets["CUA1 Comdty"][:"2021-12-09"].to_numpy()[-1000:]
    assert_feasible_and_no_worse_than_arch(returns)


@pytest.mark.parametrize(
    ("returns", "slack"),
    [
        (noise(0) * np.tile([0.3, 1.7], 500), lambda p: p["alpha"]),
        (simulate(1000, seed=2, omega=5e-5, alpha=0.5, beta=0.0), lambda p: p["beta"]),
        (noise(3) * np.geomspace(1, 30, 1000), lambda p: 1 - p["alpha"] - p["beta"]),
        (noise(4) * np.geomspace(1, 1e-4, 1000), lambda p: p["omega"] / p["start_variance"]),
    ],
    ids=["alpha", "beta", "persistence", "omega"],
)
def test_stops_on_each_boundary(returns, slack):
    assert slack(assert_feasible_and_no_worse_than_arch(returns).parameters) < 1.001e-8


@pytest.mark.parametrize("seed", range(20))
def test_units_do_not_change_the_residuals(seed):
    returns = simulate(1000, seed) if seed % 2 else noise(seed)  # noise has a flat likelihood
    fit = Garch().fit(returns)
    z = Garch().run(fit.parameters, returns).standardise(returns)
    for scale in (10.0, 0.01):
        scaled = scale * returns
        refit = Garch().fit(scaled)
        path = Garch().run(refit.parameters, scaled)
        np.testing.assert_allclose(path.standardise(scaled), z, rtol=0, atol=1e-9)
        assert refit.log_likelihood == pytest.approx(fit.log_likelihood - 999 * np.log(scale))


def test_recovers_simulated_parameters():
    fitted = Garch().fit(simulate(200_000, seed=5)).parameters
    # Each margin is about four standard errors.
    assert fitted["const"] == pytest.approx(3e-4, abs=8e-5)
    assert fitted["ar"] == pytest.approx(0.1, abs=0.01)
    assert fitted["omega"] == pytest.approx(2e-6, abs=2.5e-7)
    assert fitted["alpha"] == pytest.approx(0.08, abs=0.005)
    assert fitted["beta"] == pytest.approx(0.9, abs=0.006)


def test_matches_the_published_dem_gbp_estimates(shared):
    """Fiorentini, Calzolari and Panattoni (1996), in percent.

    Their start variance moves with the mean where ours is fixed. That shows in the mean's third
    digit: ours is -0.006173.
    """
    percent = np.loadtxt(shared / "data" / "benchmark" / "dem_gbp.csv", skiprows=1)
    fit = Garch(autoregressive=False).fit(percent)
    assert fit.parameters["ar"] == 0.0
    assert fit.parameters["const"] == pytest.approx(-0.00619041, abs=5e-5)
    assert fit.parameters["omega"] == pytest.approx(0.0107613, rel=1e-4)
    assert fit.parameters["alpha"] == pytest.approx(0.153134, rel=1e-4)
    assert fit.parameters["beta"] == pytest.approx(0.805974, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-1106.608, abs=2e-3)
    assert fit.log_likelihood == pytest.approx(likelihood_of(fit.parameters, percent, 0), abs=1e-8)


@pytest.mark.parametrize(
    "returns", [np.r_[0.01, np.zeros(200)], np.tile([0.01, -0.01], 100)], ids=["stale", "bounce"]
)
def test_refuses_a_window_that_its_lag_explains_entirely(returns):
    with pytest.raises(FitError, match="flat window"):
        Garch().fit(returns)


def test_a_few_stale_days_fit_but_a_collapse_is_refused():
    assert Garch().fit(np.r_[simulate(995, seed=8), np.zeros(5)]).status == OK
    with pytest.raises(FitError, match="stale prices"):
        Garch().fit(np.r_[simulate(900, seed=8), np.zeros(100)])


def test_refuses_a_short_window():
    with pytest.raises(FitError, match="49 returns, needs 50"):
        Garch().fit(noise(0, n=49))


def stall_the_search(monkeypatch):
    monkeypatch.setattr(garch, "search", lambda *_: (np.zeros(5), np.inf, False))


@pytest.mark.parametrize("autoregressive", [True, False])
def test_arch_has_the_second_try(monkeypatch, autoregressive):
    model, returns = Garch(autoregressive), simulate(1000, seed=6)
    first = model.fit(returns)
    stall_the_search(monkeypatch)
    second = model.fit(returns)
    assert second.status == "second try: arch"
    assert second.log_likelihood == pytest.approx(first.log_likelihood, abs=1e-5)
    assert second.parameters == pytest.approx(first.parameters, rel=2e-3)


def test_raises_when_the_second_try_fails_too(monkeypatch):
    stall_the_search(monkeypatch)
    contradiction = np.array([[0.0, 1.0, 0.0], [0.0, -1.0, 0.0]]), np.array([0.6, -0.01])
    monkeypatch.setattr(GARCH, "constraints", lambda _: contradiction)
    with pytest.raises(FitError, match="did not converge"):
        Garch().fit(simulate(1000, seed=6))
