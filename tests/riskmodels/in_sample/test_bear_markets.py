"""The rules of Pagan and Sossounov, on paths whose turns are known."""

import numpy as np
import pandas as pd
import pytest

from riskmodels.in_sample.bear_markets import bear_markets

MONTHS = pd.date_range("2000-01-31", periods=100, freq="ME")


def falls(corners):
    """The first and last month of each bear market, on straight lines between the corners."""
    months = np.arange(max(corners) + 1)
    prices = pd.Series(np.interp(months, list(corners), list(corners.values())), MONTHS[months])
    return [tuple(map(MONTHS.get_loc, period)) for period in bear_markets(prices)]


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        ({0: 100, 30: 200, 40: 150, 70: 300}, [(31, 40)]),
        ({0: 100, 30: 200, 34: 180, 70: 300}, [(31, 34)]),
        ({0: 100, 30: 200, 33: 170, 70: 300}, []),  # Too short, and too small.
        ({0: 100, 30: 200, 33: 150, 70: 300}, [(31, 33)]),
        # A rally within a fall makes a cycle of under 16 months.
        ({0: 100, 30: 200, 39: 120, 44: 170, 54: 100, 90: 300}, [(31, 54)]),
        ({0: 100, 30: 200, 50: 120}, [(31, 50)]),
        ({0: 100, 30: 200, 35: 120}, []),  # A turn needs six months after it.
        ({0: 200, 20: 100, 50: 300}, [(1, 20)]),
        ({0: 100, 50: 100}, []),
        ({0: 100, 5: 50}, []),
    ],
)
def test_turns(corners, expected):
    assert falls(corners) == expected


def test_no_prices_give_no_bear_market():
    assert bear_markets(pd.Series([], pd.DatetimeIndex([]), dtype=float)) == []
