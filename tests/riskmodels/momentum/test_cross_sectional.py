import numpy as np
import pandas as pd
import pytest

from riskmodels.momentum import cross_sectional_momentum


def prices_from(returns):
    levels = (1 + pd.DataFrame(returns)).cumprod()
    return levels.set_axis(pd.date_range("2000-01-01", periods=len(levels), freq="BME"))


def test_a_worked_example_with_overlapping_cohorts():
    prices = prices_from(
        {"A": [0, 0.1, -0.1, 0.02], "B": [0, 0, 0.2, 0.04], "C": [0, -0.1, 0, 0.08]}
    )
    result = cross_sectional_momentum(prices, [1], [2])
    third = result.positions[result.positions["date"] == prices.index[2]].set_index("symbol")
    assert third["weight"].to_dict() == {"A": 0, "B": 0.5, "C": -0.5}
    assert result.returns["long_return"].tolist() == pytest.approx([-0.1, 0.03])
    assert result.returns["short_return"].tolist() == pytest.approx([0, 0.05])


@pytest.mark.parametrize(("markets", "leg"), [(2, 1), (7, 1), (8, 2), (33, 7)])
def test_each_leg_holds_a_fifth_and_ties_go_by_symbol(markets, leg):
    names = [f"M{number:02}" for number in range(markets)]
    prices = prices_from({name: [0, 0.01] for name in reversed(names)})
    signals = cross_sectional_momentum(prices, [1], [1]).signals
    assert signals["symbol"][signals["signal"] == 1].tolist() == names[:leg]
    assert signals["symbol"][signals["signal"] == -1].tolist() == names[-leg:]


def test_a_market_needs_the_whole_ranking_period_and_leaves_when_it_stops():
    prices = prices_from({"A": [0.05] * 6, "B": [0.01] * 6, "C": [0.0] * 6, "NEW": [0.5] * 6})
    prices.loc[: prices.index[1], "NEW"] = np.nan
    prices.loc[prices.index[4] :, "A"] = np.nan
    positions = cross_sectional_momentum(prices, [3], [3]).positions
    longs = positions[positions["weight"] > 0].groupby("date")["symbol"].sum()
    assert longs.tolist() == ["A", "B", "BNEW"]
    assert positions.groupby("date")["long_weight"].sum().tolist() == pytest.approx([1, 1, 1])


def test_there_is_no_edge_on_noise():
    noise = np.random.default_rng(1).normal(0, 0.06, (600, 20))
    returns = cross_sectional_momentum(prices_from(noise)).returns
    by_strategy = returns.groupby("strategy")["long_short_return"]
    assert by_strategy.ngroups == 25
    assert (by_strategy.mean() / by_strategy.sem()).abs().max() < 3.5
