import numpy as np
import pandas as pd
import pytest

from riskmodels.protection import Terms, protect, protected_market
from riskmodels.protection.paths import Paths
from riskmodels.volatility import Ewma

FREE = Terms(cost=0, band=0)
SCALED = ["vol-target", "vol-cppi", "vol-dppi"]


def run(returns, es, target, column="exposure"):
    rows = protect(protected_market(returns, es, volatility_target=target), FREE)
    return rows.pivot(index="date", columns="strategy", values=column)


def test_the_scale_is_the_target_over_the_riskmetrics_volatility(returns, es):
    sigma = Ewma().run({"decay": 0.94, "start_variance": 1e-4}, returns.to_numpy()).sigma[1:]
    expected = np.minimum(0.1 / np.sqrt(252) / sigma[-400:], 1)
    assert run(returns, es, 0.1)["vol-target"][-400:].tolist() == pytest.approx(expected)
    earned = run(returns, es, 0.1, "net_return").std() * np.sqrt(252)
    assert earned["vol-target"] == pytest.approx(0.1, rel=0.1)
    assert earned["buy-and-hold"] > 0.15


def test_the_scaled_rules_are_the_plain_ones_on_the_targeted_asset(returns, es):
    held = run(returns, es, 0.1)["vol-target"]
    targeted = protect(protected_market(held.shift() * returns[held.index], held * es), FREE)
    wealth = run(returns, es, 0.1, "wealth")
    for rule in ("cppi", "dppi"):
        expected = targeted.query("strategy == @rule")["wealth"]
        assert wealth[f"vol-{rule}"].tolist() == pytest.approx(expected.tolist())
        assert not np.allclose(wealth[rule], expected)


def test_a_target_leaves_the_other_rules_alone(returns, es):
    plain = run(returns, es, None)
    pd.testing.assert_frame_equal(run(returns, es, 0.1).drop(columns=SCALED), plain)


def test_a_reference_half_as_volatile_halves_the_holding_in_every_design(returns, es):
    market = protected_market(returns, es, volatility_target=returns / 2)
    designs = (
        Paths.historical(market),
        Paths.rolling(market),
        Paths.bootstrap(market, 0.01, 50, 15, 1),
    )
    for paths in designs:
        # The reference has no return on the first day, which soon fades.
        np.testing.assert_allclose(paths.scale[:, 200:], 0.5, rtol=1e-5)


def test_a_references_moves_on_the_assets_holiday_count_when_it_reopens(returns, es):
    market = protected_market(returns.drop(returns.index[100]), es, volatility_target=returns)
    assert market["reference"][returns.index[101]] == pytest.approx(
        (1 + returns[100:102]).prod() - 1
    )


def test_a_reference_that_is_young_or_has_stopped_keeps_the_position_and_says_so(returns, es):
    status = run(returns, es, returns[100:300], "status")
    is_known = (status["vol-dppi"] == "ok").reindex(returns.index, fill_value=False)
    assert np.flatnonzero(is_known).tolist() == list(range(119, 310))
    assert set(status["vol-cppi"]) == {"ok", "no volatility: position kept"}
    assert set(status["dppi"]) == {"ok"}
    assert not run(returns, es, returns[100:300], "turnover")[SCALED][-400:].any(axis=None)


def test_the_average_runs_along_each_bootstrapped_year(returns, es):
    paths = Paths.bootstrap(protected_market(returns, es, volatility_target=0.05), 0.01, 5, 15, 1)
    variance = (pd.DataFrame(paths.risky.T) ** 2).ewm(alpha=0.06).mean().iloc[-2]
    assert paths.scale[:, -1] == pytest.approx(0.05 / np.sqrt(252 * variance), rel=1e-5)


def test_later_days_change_no_row(returns, es):
    reference = returns.shift(3)[::2]
    earlier = run(returns[:401], es, reference[: returns.index[400]])
    pd.testing.assert_frame_equal(earlier, run(returns, es, reference)[: len(earlier)])
