import numpy as np
import pandas as pd
import pytest

from riskmodels.dependence.rolling import pair_same_moves
from riskmodels.portfolios.accounting import daily_returns
from riskmodels.portfolios.rebalancing import Rebalance, rebalance
from riskmodels.series.index import build_index
from riskmodels.series.panel import Panel
from tests.support.markets import closes

NAN = np.nan


def panel(**levels):
    return Panel.from_levels(pd.DataFrame({name: closes(row) for name, row in levels.items()}))


def test_markets_are_joined_on_common_dates_before_differencing():
    returns = panel(A=[100, 110, 121, 121], B=[50, NAN, 55, 44]).common_returns(["A", "B"])
    np.testing.assert_allclose(returns, [[0.21, 0.1], [0, -0.2]])


def test_a_doubtful_move_spoils_the_common_return_that_contains_it():
    prices = panel(A=[100, 110, 121, 121], B=[50, NAN, 55, 44])
    prices.doubtful.iloc[1, 0] = True
    np.testing.assert_allclose(prices.common_returns(["A", "B"]), [[0, -0.2]])


def test_residuals_are_paired_only_where_they_span_the_same_days():
    a, b = closes([1, 2, 3, 4, 5]), closes([1, 2, 3, 4, 5]).drop("2021-03-03")
    assert pair_same_moves(a, b)["a"].tolist() == [2, 5]


def test_a_closed_member_keeps_its_weight_and_its_move_counts_when_it_reopens():
    prices = panel(A=[100, 103, 103], B=[100, 106, 106], C=[100, NAN, 112])
    index = build_index(prices, dict.fromkeys("ABC", 1))
    assert index["simple_return"].tolist()[1:] == pytest.approx([0.03, 0.04])
    assert index["level"].tolist() == pytest.approx([100, 103, 107.12])


def test_the_index_is_closed_when_most_members_are():
    prices = panel(A=[100, NAN, 110], B=[100, NAN, 110], C=[100, 90, 110], D=[100, 95, 110])
    assert build_index(prices, dict.fromkeys("ABCD", 1))["level"].tolist() == pytest.approx(
        [100, 110]
    )


def test_a_member_counts_from_its_second_price():
    prices = panel(A=[100, 102, 102], B=[100, 104, 104], C=[NAN, 50, 53])
    index = build_index(prices, dict.fromkeys("ABC", 1))
    assert index["simple_return"].tolist()[1:] == pytest.approx([0.03, 0.02])


def test_weights_first_earn_the_next_day_and_then_drift():
    prices = panel(A=[1, 100, 110, 121, 121], B=[1, 100, 100, 100, 150])
    days = prices.levels.index
    weights = pd.DataFrame({"A": [0.5, 0.0], "B": [0.5, 1.0]}, days[[1, 3]])
    returns = daily_returns(weights, prices)
    assert returns.to_dict() == pytest.approx({days[2]: 0.05, days[3]: 0.055 / 1.05, days[4]: 0.5})


def test_a_failed_rebalance_keeps_the_drifted_weights_and_says_so():
    prices = panel(A=[100, 300], B=[100, 100])
    first, second = prices.levels.index
    previous = Rebalance(first, pd.Series({"A": 0.5, "B": 0.5}))
    riskless = pd.DataFrame({"A": [0.01, -0.01, 0.02], "B": 0.0})
    result = rebalance(prices, second, riskless, "gmv", 0.1, previous)
    assert result.weights.to_dict() == {"A": 0.75, "B": 0.25}
    assert result.status.endswith("kept the drifted weights")
