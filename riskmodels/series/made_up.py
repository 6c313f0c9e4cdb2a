"""Made-up prices with clustered volatility, heavy tails and a shared factor."""

import numpy as np
import pandas as pd

# A day's usual volatility, and the loading on the shared factor.
_MARKETS = {
    "GOLD": (0.009, 0.3),
    "COPPER": (0.014, 0.7),
    "OIL": (0.020, 0.6),
    "CORN": (0.015, 0.2),
    "STOCKS": (0.010, 0.7),
}
_NU, _ALPHA, _BETA = 6, 0.07, 0.91


def made_up_prices() -> pd.DataFrame:
    days, random = pd.bdate_range("2015-01-01", "2024-06-14", name="date"), np.random.default_rng(4)
    usual, loadings = np.array(list(_MARKETS.values())).T
    shared, own = random.normal(size=(len(days), 1)), random.normal(size=(len(days), len(usual)))
    # One scale for all markets on a day makes them crash together.
    scale = np.sqrt((_NU - 2) / random.chisquare(_NU, (len(days), 1)))
    shocks = scale * (loadings * shared + np.sqrt(1 - loadings**2) * own)
    variance = np.ones_like(shocks)
    for t in range(1, len(days)):
        variance[t] = 1 - _ALPHA - _BETA + (_ALPHA * shocks[t - 1] ** 2 + _BETA) * variance[t - 1]
    closes = 100 * np.exp((usual * np.sqrt(variance) * shocks).cumsum(axis=0))
    return pd.DataFrame(closes.round(2), days, list(_MARKETS))
