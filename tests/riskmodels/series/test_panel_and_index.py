import numpy as np
import pandas as pd
import pytest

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


def test_a_leveraged_fund_resets_daily_and_ends_when_it_has_lost_everything():
    days = pd.bdate_range("2021-03-01", periods=5)
    panel = Panel.from_levels(pd.DataFrame({"A": [100, 110, 99, 59.4, 70]}, days))
    fund = build_index(panel, {"A": 1}, leverage=3)
    assert fund["level"].tolist() == pytest.approx([100, 130, 91, 0])
    assert fund.iloc[-1][["simple_return", "status"]].tolist() == [-1, "non_positive_price"]
    inverse = build_index(panel, {"A": 1}, leverage=-1)
    assert inverse["level"][:4].tolist() == pytest.approx([100, 90, 99, 138.6])
