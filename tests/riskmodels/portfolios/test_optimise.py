import highspy
import numpy as np
import pytest
from scipy import optimize

from riskmodels.conventions import FitError
from riskmodels.portfolios import (
    STRATEGIES,
    _programs,
    _solvers,
    expected_quadratic_shortfall,
    minimise_risk,
)
from tests.support.portfolios import TEN_DAYS, market

MINIMAX = [0.1565, 0.3391, 0.5043]


def direct_search(risk, assets):
    return optimize.minimize(
        risk,
        np.full(assets, 1 / assets),
        method="SLSQP",
        bounds=[(0, 1)] * assets,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        options={"ftol": 1e-13, "maxiter": 500},
    )


def primal_shortfall(returns, tail_prob):
    days, assets = returns.shape
    return optimize.linprog(
        np.concatenate([np.zeros(assets), [1], np.full(days, 1 / (days * tail_prob))]),
        A_ub=-np.hstack([returns, np.ones((days, 1)), np.eye(days)]),
        b_ub=np.zeros(days),
        A_eq=[np.append(np.ones(assets), np.zeros(days + 1))],
        b_eq=[1],
        bounds=[(0, None)] * assets + [(None, None)] + [(0, None)] * days,
    ).fun


@pytest.mark.parametrize(
    ("strategy", "tail_prob", "weights", "percent", "is_minimax"),
    [
        ("gmv", 0.10, [0.2797, 0.2844, 0.4360], 0.278789, False),
        ("gmes", 0.25, [0.2174, 0.3188, 0.4638], 0.321739, False),
        ("gmes", 0.50, [0.2833, 0.2667, 0.4500], 0.121667, False),
        ("gmeqs", 0.50, [0.1813, 0.3333, 0.4854], 0.375375, False),
        ("gmes", 0.10, MINIMAX, 0.382609, True),
        ("gmeqs", 0.25, MINIMAX, 0.382609, True),
    ],
)
def test_check_values(strategy, tail_prob, weights, percent, is_minimax):
    allocation = minimise_risk(TEN_DAYS, strategy, tail_prob)
    assert allocation.weights == pytest.approx(weights, abs=1e-3)
    to_percent = 1e4 if strategy == "gmv" else 1e2
    assert allocation.objective * to_percent == pytest.approx(percent, abs=5e-7)
    assert allocation.is_minimax is is_minimax


@pytest.mark.parametrize("seed", range(4))
def test_variance_matches_a_direct_search(seed):
    returns = market(seed)
    covariance = np.cov(100 * returns.T)
    found = direct_search(lambda weights: weights @ covariance @ weights, 6)
    allocation = minimise_risk(returns, "gmv")
    assert allocation.objective == pytest.approx(found.fun / 1e4, rel=1e-8)
    assert allocation.weights == pytest.approx(found.x, abs=1e-5)
    assert allocation.weights.min() == 0


@pytest.mark.parametrize("tail_prob", [0.013, 0.05, 0.10, 0.5])
def test_shortfall_matches_the_primal_program(tail_prob):
    returns = market(4)
    expected = primal_shortfall(returns, tail_prob)
    assert minimise_risk(returns, "gmes", tail_prob).objective == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("tail_prob", [0.15, 0.25, 0.5])
def test_quadratic_shortfall_matches_a_direct_search(tail_prob):
    returns = market(5)
    found = direct_search(lambda w: expected_quadratic_shortfall(-100 * returns @ w, tail_prob), 6)
    allocation = minimise_risk(returns, "gmeqs", tail_prob)
    assert allocation.objective == pytest.approx(found.fun / 100, rel=1e-8)
    assert not allocation.is_minimax


def test_minimax_is_flagged_exactly_when_the_least_worst_loss_is_the_optimum():
    flags = []
    for seed in range(8):
        returns = market(seed, days=200)
        allocation = minimise_risk(returns, "gmeqs", 0.11)
        least_worst_loss = primal_shortfall(returns, 1 / 200)
        assert allocation.is_minimax is (allocation.objective > least_worst_loss * (1 - 1e-6))
        flags.append(allocation.is_minimax)
    assert set(flags) == {True, False}


@pytest.mark.parametrize("strategy", STRATEGIES)
class TestEveryStrategy:
    def test_weights_are_feasible_and_repeatable(self, strategy):
        returns = market(0)
        weights = minimise_risk(returns, strategy).weights
        assert weights.min() >= 0
        assert weights.sum() == pytest.approx(1, abs=1e-15)
        assert np.array_equal(minimise_risk(np.asfortranarray(returns), strategy).weights, weights)

    def test_units_do_not_matter(self, strategy):
        weights = minimise_risk(market(1), strategy).weights
        assert minimise_risk(market(1) / 1e4, strategy).weights == pytest.approx(weights, abs=1e-6)

    def test_an_identical_asset_changes_nothing(self, strategy):
        returns = market(2)
        alone = minimise_risk(returns, strategy)
        twinned = minimise_risk(np.column_stack([returns[:, 0], returns]), strategy)
        assert twinned.objective == pytest.approx(alone.objective, rel=1e-8)
        assert twinned.weights[:2].sum() == pytest.approx(alone.weights[0], abs=1e-4)

    @pytest.mark.parametrize("drift", [-0.1, 0.1], ids=["negative means", "negative risk"])
    def test_a_common_drift_only_shifts_the_risk(self, strategy, drift):
        plain, moved = (minimise_risk(market(3) + shift, strategy) for shift in (0, drift))
        expected = plain.objective - (0 if strategy == "gmv" else drift)
        assert moved.objective == pytest.approx(expected, rel=1e-7)
        assert moved.weights == pytest.approx(plain.weights, abs=1e-4)

    def test_a_perfect_hedge_has_no_risk(self, strategy):
        asset = market(0)[:, 0]
        allocation = minimise_risk(np.column_stack([asset, -asset]), strategy)
        assert allocation.weights == pytest.approx([0.5, 0.5], abs=1e-8)
        assert allocation.objective == pytest.approx(0, abs=1e-10)

    def test_one_asset_takes_all(self, strategy):
        assert minimise_risk(TEN_DAYS[:, :1], strategy).weights.tolist() == [1]

    def test_more_assets_than_days_can_only_lower_the_risk(self, strategy):
        returns = market(0, days=10, assets=25)
        fewer = minimise_risk(returns[:, -3:], strategy)
        assert minimise_risk(returns, strategy).objective < fewer.objective

    @pytest.mark.parametrize(
        ("returns", "reason"),
        [
            (np.column_stack([TEN_DAYS, np.zeros(10)]), "constant returns in column 3"),
            (np.column_stack([np.full(10, 1e-4), TEN_DAYS]), "constant returns in column 0"),
            (np.vstack([TEN_DAYS, [0, np.nan, 0]]), "non-finite returns"),
            (TEN_DAYS[:1], "fewer than 2 days"),
        ],
    )
    def test_unusable_windows_give_a_reason(self, strategy, returns, reason):
        with pytest.raises(FitError, match=reason):
            minimise_risk(returns, strategy)

    def test_a_solver_that_stops_early_is_a_failure(self, strategy, monkeypatch):
        monkeypatch.setitem(_solvers._HIGHS_OPTIONS, "simplex_iteration_limit", 1)
        monkeypatch.setitem(_solvers._CLARABEL_OPTIONS, "max_iter", 1)
        with pytest.raises(FitError, match=r"solver failed: .*Iteration"):
            minimise_risk(market(0), strategy)


@pytest.mark.parametrize(
    ("weights", "reason"),
    [
        ([1.1, -0.1, 0], "infeasible"),
        ([0.5, 0.4, 0], "infeasible"),
        ([1, 0, 0], "miss the optimum"),
    ],
)
def test_a_wrong_answer_from_the_solver_is_caught(weights, reason, monkeypatch):
    solve = _programs.least_variance
    monkeypatch.setattr(
        _programs, "least_variance", lambda *data: solve(*data)._replace(x=np.array(weights))
    )
    with pytest.raises(FitError, match=reason):
        minimise_risk(TEN_DAYS, "gmv")


def test_shortfall_solves_after_other_code_has_sized_the_highs_thread_pool():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.run()
    try:
        assert minimise_risk(TEN_DAYS, "gmes").weights == pytest.approx(MINIMAX, abs=1e-3)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TEN_DAYS, "cvar"), "unknown strategy"),
        ((TEN_DAYS, "gmes", 0.9), "tail_prob lies"),
        ((TEN_DAYS[:, 0], "gmv"), "a column per asset"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        minimise_risk(*arguments)
