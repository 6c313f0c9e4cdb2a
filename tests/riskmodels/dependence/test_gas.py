import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from riskmodels.conventions import OK, FitError
from riskmodels.dependence import (
    DYNAMIC_MODELS,
    GasGumbelCopula,
    GasStudentCopula,
    GumbelCopula,
    StudentCopula,
    fit_copulas,
    fit_dynamic_copula,
)
from riskmodels.dependence.dynamic import fit_row, out_of_sample_path
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.walk_forward import refits

TRUTHS = {
    "gas-t": GasStudentCopula(alpha=0.1, beta=0.97, rho=-0.3, nu=5.0),
    "gas-gumbel": GasGumbelCopula(alpha=0.1, beta=0.97, theta=1.8, rotation=270),
}


def constant(copula, value):
    if isinstance(copula, GasStudentCopula):
        return StudentCopula(value, copula.nu)
    return GumbelCopula(value, copula.rotation)


def simulate(copula, size, seed):
    """By the textbook recursion, with a numerical score and the Gumbel's published information."""
    is_t = isinstance(copula, GasStudentCopula)
    state = level = 2 * np.arctanh(copula.rho) if is_t else np.log(copula.theta - 1)
    nodes = np.log([[0.1, 0.5, 1, 2, 4], [1.944, 0.7305, 0.3783, 0.1620, 0.05755]])
    curve = np.polynomial.Polynomial.fit(*nodes, 4)
    rng, draws, path = np.random.default_rng(seed), [], []
    for _ in range(size):
        value = np.tanh(state / 2) if is_t else 1 + np.exp(state)
        [(u, v)] = constant(copula, value).sample(1, rng)
        up, down = (constant(copula, value + h)._log_density(u, v) for h in (1e-6, -1e-6))
        if is_t:
            nu, square = copula.nu, value**2
            information = ((nu + 2) * (1 + square) - 2 * square) / ((nu + 4) * (1 - square) ** 2)
        else:
            information = np.exp(curve(state))
        step = copula.alpha * (up - down) / 2e-6 / np.sqrt(information)
        state = (1 - copula.beta) * level + copula.beta * state + step
        draws.append((u, v))
        path.append(value)
    return *np.transpose(draws), np.array(path)


def test_one_step_of_the_t_check_value():
    # With omega = 0.01 the state would revert to 0.5; here it reverts to where it starts.
    rho = GasStudentCopula(alpha=0.05, beta=0.98, rho=0.5, nu=4).run([0.1], [0.2])["rho"][1]
    state = 2 * np.arctanh(rho) + 0.01 - 0.02 * np.log(3)
    assert np.tanh(state / 2) == pytest.approx(0.510113, abs=5e-7)


@pytest.mark.parametrize(
    ("theta", "information"), [(1.1, 1.944), (1.5, 0.7305), (2, 0.3783), (3, 0.162), (5, 0.05755)]
)
def test_the_gumbel_score_and_information_check_values(theta, information):
    up, down = (GumbelCopula(theta + h, 180).log_density(0.1, 0.2) for h in (1e-6, -1e-6))
    score = (up - down) / 2e-6
    assert theta != 2 or score == pytest.approx(0.212333, abs=5e-7)
    after = GasGumbelCopula(alpha=0.1, beta=0.9, theta=theta).run([0.1], [0.2])["theta"][1]
    scaled = np.log((after - 1) / (theta - 1)) / 0.1
    assert (score / scaled) ** 2 == pytest.approx(information, rel=4e-4)


@pytest.mark.parametrize("model", DYNAMIC_MODELS)
def test_simulate_then_filter_and_refit(model):
    truth, name = TRUTHS[model], "rho" if model == "gas-t" else "theta"
    u, v, values = simulate(truth, 4000, seed=1)
    path = truth.run(u, v)
    assert path[name][:-1].to_numpy() == pytest.approx(values, abs=1e-7 if name == "rho" else 2e-3)
    day = path.iloc[1234]
    law = constant(truth, day[name])
    assert day["log_density"] == pytest.approx(law.log_density(u[1234], v[1234]))
    assert day["kendall_tau"] == pytest.approx(law.kendall_tau)
    assert day.filter(like="_tail").tolist() == pytest.approx(law.tail_dependence)

    fit = fit_dynamic_copula(u, v, model)
    assert fit.status == OK
    margins = {"alpha": 0.03, "beta": 0.02, "rho": 0.08, "nu": 1.2, "theta": 0.15, "rotation": 0}
    for parameter, value in vars(truth).items():
        assert getattr(fit.copula, parameter) == pytest.approx(value, abs=margins[parameter])
    ranks = stats.rankdata([u, v], axis=1) / 4001
    assert fit.log_likelihood == pytest.approx(fit.copula.run(*ranks)["log_density"].sum())
    assert fit.log_likelihood > truth.run(*ranks)["log_density"].sum()


@pytest.mark.parametrize("model", DYNAMIC_MODELS)
@pytest.mark.parametrize("rho", [-0.7, -0.05, 0.0, 0.3, 0.99999])
def test_a_dynamic_fit_never_scores_below_the_constant_one(model, rho):
    x, y = StudentCopula(rho, 30).sample(200, seed=3).T
    fit = fit_dynamic_copula(x, y, model)
    nested = ["t"] if model == "gas-t" else ["gumbel-90", "gumbel-180", "gumbel-270"]
    floor = max(each.log_likelihood for each in fit_copulas(x, y, nested))
    reached = fit.copula.run(*stats.rankdata([x, y], axis=1) / 201)["log_density"].sum()
    assert fit.log_likelihood >= fit.constant_log_likelihood == floor
    assert reached == pytest.approx(fit.log_likelihood, abs=1e-6)
    assert (fit.copula.alpha == 0) == (fit.status == "no better than constant")


def walk(x, y, closes_first=None):
    pair = ResidualPair(pd.bdate_range("2019-06-03", periods=len(x)), x, y, closes_first)
    plan = refits(pair.dates, 100, "yearly")
    fits = [fit_row("gas-t", pair, refit) for refit in plan]
    return out_of_sample_path("gas-t", pair, plan, fits), fits


def test_a_row_knows_its_own_day_and_no_later_one():
    x, y = special.ndtri(simulate(GasStudentCopula(alpha=0.3, beta=0.95, rho=0, nu=8), 260, 2)[:2])
    whole, fits = walk(x, y, "a")
    pd.testing.assert_frame_equal(walk(x[:200], y[:200], "a")[0], whole[:101], check_exact=True)
    assert [fit["date"] for fit in fits] == list(pd.to_datetime(["2019-10-18", "2020-01-01"]))
    x[200] *= -1
    assert walk(x, y, "a")[0]["rho"][101] != whole["rho"][101]


def test_a_day_is_scored_by_the_forecast_of_its_eve_even_at_a_refit():
    x, y = special.ndtri(simulate(TRUTHS["gas-t"], 160, 2)[:2])
    path, fits = walk(x, y)
    row = path["fit_date"].searchsorted(fits[1]["date"])
    u, v = (((margin[:100] < margin[99 + row]).sum() + 0.5) / 101 for margin in (x, y))
    expected = StudentCopula(path["rho"][row - 1], fits[0]["nu"]).log_density(u, v)
    assert path["log_score"][row] == pytest.approx(expected)
    assert np.isnan(path["log_score"][0])


def test_a_failed_fit_keeps_its_days_and_the_next_one_recovers():
    x, y = np.random.default_rng(0).normal(size=(2, 160))
    y[:100] = x[:100]
    path, _ = walk(x, y)
    failed = path["date"] < "2020-01-01"
    assert set(path["status"][failed]) == {"degenerate: perfect dependence"}
    assert path["rho"].isna().equals(failed)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fit_dynamic_copula(range(30), range(30), "gas"), ValueError, "choose from"),
        (lambda: fit_dynamic_copula(range(30), [1] * 30), FitError, "constant series"),
        (lambda: GasStudentCopula(alpha=0.1, beta=1, rho=0, nu=4), ValueError, "beta lies"),
        (lambda: GasGumbelCopula(alpha=0.1, beta=0.9, theta=0.5), ValueError, "at least 1"),
        (lambda: TRUTHS["gas-t"].run([0.5, 0.5], [0.5]), ValueError, "one length"),
    ],
)
def test_bad_input_is_explained(call, error, message):
    with pytest.raises(error, match=message):
        call()
