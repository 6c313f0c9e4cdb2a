from dataclasses import fields

import numpy as np
import pytest

from riskmodels.performance import Performance, drawdowns, performance_measures
from warehouse.tables.performance import PERFORMANCE

X = np.array([2, -3, 1, -1, 4, 0, -2, 3, 1, -1]) / 100


def test_ten_days_worked_by_hand():
    score = performance_measures(X, periods_per_year=1, tail_prob=0.25)
    expected = {
        "sharpe": 0.180090,
        "downside_sharpe": 0.193347,
        "cumulative_return": 0.038441,
        "max_drawdown": 0.030097,
        "var": 0.01,
        "es": 0.022,
        "es_ratio": 0.4 / 2.2,
        "omega": 11 / 7,
        "sortino": 0.4 / 1.5**0.5,
        "share_positive": 0.5,
    }
    assert {name: getattr(score, name) for name in expected} == pytest.approx(expected, abs=1e-6)


def test_annualising_and_cash():
    score = performance_measures(X, periods_per_year=20, cash_returns=np.full(10, 0.001))
    assert score.annual_return == pytest.approx(0.08)
    assert score.annual_growth == pytest.approx(1.038441**2 - 1, abs=2e-6)
    assert score.sharpe == pytest.approx(0.180090 * 0.75 * 20**0.5, abs=1e-5)
    assert score.calmar == pytest.approx(0.08 / 0.030097, rel=1e-4)


def test_ratios_of_a_riskless_gain_are_missing_not_infinite():
    score = performance_measures(np.full(30, 0.0001))
    ratios = ["sharpe", "downside_sharpe", "sortino", "omega", "calmar", "es_ratio"]
    assert np.isnan([getattr(score, name) for name in ratios]).all()


def test_drawdowns_count_from_the_start_and_ruin_is_final():
    paths = np.array([[-0.1, -2.0], [0.5, -3.0]])
    assert drawdowns(paths) == pytest.approx(np.array([[0.1, 1], [0, 1]]))


def test_the_shared_columns_are_the_measures():
    assert [column.name for column in PERFORMANCE] == [field.name for field in fields(Performance)]


@pytest.mark.parametrize(
    ("returns", "options"),
    [([], {}), ([0.1, np.nan], {}), (X, {"tail_prob": 0.95}), (X, {"cash_returns": [0, 0]})],
)
def test_bad_input_is_refused(returns, options):
    with pytest.raises(ValueError, match=r"returns|tail_prob"):
        performance_measures(returns, **options)
