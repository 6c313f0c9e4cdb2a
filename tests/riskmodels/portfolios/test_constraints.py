from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from riskmodels.conventions import FitError
from riskmodels.portfolios import STRATEGIES, Constraints, Sector, efficient_frontier, minimise_risk
from tests.support.portfolios import TEN_DAYS, market

FREE = Constraints(min_weight=-np.inf)
EVERYTHING = Constraints(
    min_weight=-0.05,
    max_weight=0.4,
    bounds={"F": (0.02, 0.1), "ABSENT": (0.9, 1)},
    sectors={"calm": Sector(("A", "B"), 0.1, 0.6)},
    max_turnover=0.9,
)
HELD = {"A": 0.1, "B": 0.1, "C": 0.2, "D": 0.2, "E": 0.2, "F": 0.1, "GONE": 0.1}


def stated_in_cvxpy(returns, strategy, tail_prob, limits):
    """The least risk by the textbook's primal form, on every day and in percent."""
    weights, cutoff = cp.Variable(returns.shape[1]), cp.Variable()
    days, losses = len(returns), -100 * returns @ weights
    risk = {
        "gmv": cp.sum_squares(losses - cp.sum(losses) / days) / (days - 1),
        "gmes": cutoff + cp.sum(cp.pos(losses - cutoff)) / (days * tail_prob),
        "gmeqs": cutoff + cp.norm(cp.pos(losses - cutoff)) / (days**0.5 * tail_prob),
    }[strategy]
    problem = cp.Problem(cp.Minimize(risk), [cp.sum(weights) == 1, *limits(weights)])
    return problem.solve(cp.CLARABEL) / (1e4 if strategy == "gmv" else 1e2)


@pytest.mark.parametrize("strategy", STRATEGIES)
class TestAgainstCvxpy:
    @pytest.mark.parametrize(("seed", "tail_prob"), [(0, 0.05), (1, 0.1), (2, 0.25), (3, 0.5)])
    def test_every_constraint_at_once(self, strategy, seed, tail_prob):
        returns = market(seed, days=200)
        before, means = np.array(list(HELD.values())[:6]), returns.mean(axis=0)
        floor = means @ before / 0.9

        def limits(w):
            box = [w[:5] >= -0.05, w[:5] <= 0.4, w[5] >= 0.02, w[5] <= 0.1]
            sector = [w[0] + w[1] >= 0.1, w[0] + w[1] <= 0.6]
            return [*box, *sector, 1e3 * means @ w >= 1e3 * floor, cp.norm1(w - before) <= 0.8]

        found = minimise_risk(
            pd.DataFrame(returns, columns=list("ABCDEF")),
            strategy,
            tail_prob,
            constraints=replace(EVERYTHING, min_return=floor),
            held=HELD,
        )
        expected = stated_in_cvxpy(returns, strategy, tail_prob, limits)
        assert found.objective == pytest.approx(expected, rel=1e-6)
        assert max(limit.violation() for limit in limits(cp.Constant(found.weights))[2:]) < 1e-7

    def test_free_short_sales(self, strategy):
        returns = market(4, days=200, assets=12)
        found = minimise_risk(returns, strategy, 0.2, constraints=FREE)
        expected = stated_in_cvxpy(returns, strategy, 0.2, lambda w: [])
        assert found.objective == pytest.approx(expected, rel=1e-6)
        assert found.weights.min() < 0

    def test_the_frontier_runs_from_least_risk_to_the_highest_mean(self, strategy):
        returns = market(5, days=200)
        means, capped = returns.mean(axis=0), Constraints(max_weight=0.5)
        first, middle, last = efficient_frontier(returns, strategy, constraints=capped, points=3)
        floor = (first.mean_return + np.sort(means)[-2:].mean()) / 2
        expected = [
            stated_in_cvxpy(returns, strategy, 0.1, limits)
            for limits in (
                lambda w: [w >= 0, w <= 0.5],
                lambda w: [w >= 0, w <= 0.5, 1e3 * means @ w >= 1e3 * floor],
            )
        ]
        assert [first.objective, middle.objective] == pytest.approx(expected, rel=1e-6)
        assert last.weights[np.argsort(means)[-2:]] == pytest.approx([0.5, 0.5], abs=1e-6)


@pytest.mark.parametrize(
    ("strategy", "tail_prob", "weights", "objective"),
    [
        ("gmv", 0.10, [0.8, 0.2, 0], 2.581778e-4),
        ("gmes", 0.25, [0.8, 0.1692, 0.0308], 1.553846e-2),
        ("gmeqs", 0.50, [0.8, 0.2, 0], 1.701996e-2),
    ],
)
def test_check_values_under_a_turnover_cap(strategy, tail_prob, weights, objective):
    capped = Constraints(max_turnover=0.4)
    found = minimise_risk(TEN_DAYS, strategy, tail_prob, constraints=capped, held={0: 1.0})
    assert found.weights == pytest.approx(weights, abs=1e-3)
    assert found.objective == pytest.approx(objective, rel=3e-7)


def test_short_sales_give_mertons_closed_form():
    returns, target = market(6), 0.004
    basis = np.column_stack([np.ones(6), returns.mean(axis=0)])
    solved = np.linalg.solve(np.cov(returns.T), basis)
    expected = solved @ np.linalg.solve(basis.T @ solved, [1, target])
    found = minimise_risk(returns, "gmv", constraints=replace(FREE, min_return=target))
    assert found.weights == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("constraints", "at_fault"),
    [
        (Constraints(max_weight=0.2, max_turnover=2), "max_weight 0.2"),
        (Constraints(max_weight=0.5, max_turnover=0.4), "max_weight 0.5 and max_turnover 0.4"),
        (Constraints(min_return=0.0), "min_weight 0 and min_return"),
        (
            Constraints(bounds={1: (0.3, 1)}, sectors={"oil": Sector((1, 2), max_weight=0.2)}),
            "min_weight 0 and min_weight 0.3 of 1 and max_weight 0.2 of sector oil",
        ),
    ],
)
def test_an_infeasible_problem_names_only_the_constraints_at_fault(strategy, constraints, at_fault):
    falling = market(0, days=100, assets=4) - 0.02
    with pytest.raises(FitError, match=f"^infeasible: .* 4 markets meets {at_fault}$"):
        minimise_risk(falling, strategy, constraints=constraints, held={0: 1.0})


@pytest.mark.parametrize("strategy", ["gmes", "gmeqs"])
def test_an_arbitrage_in_the_window_is_reported_as_unbounded(strategy):
    asset = market(0, days=100)[:, 0]
    with pytest.raises(FitError, match="unbounded"):
        minimise_risk(np.column_stack([asset, asset + 0.001]), strategy, constraints=FREE)


@pytest.mark.parametrize(
    "given", [{"min_weight": 0.3, "max_weight": 0.2}, {"max_turnover": -1}, {"min_return": np.nan}]
)
def test_senseless_constraints_are_refused(given):
    with pytest.raises(ValueError, match=next(iter(given))):
        Constraints(**given)
