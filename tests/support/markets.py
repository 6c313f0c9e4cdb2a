"""Made-up prices."""

import numpy as np
import pandas as pd


def garch_returns(days, seed, first="2019-01-01"):
    """Fat-tailed log returns of about 1% a day, with clustered volatility and a common factor."""
    rng = np.random.default_rng(seed)
    common = np.random.default_rng(0).standard_t(6, days)
    shocks = (0.5 * common + np.sqrt(0.75) * rng.standard_t(6, days)) * np.sqrt(4 / 6)
    returns, variance = np.empty(days), 1e-4
    for day, shock in enumerate(shocks):
        returns[day] = np.sqrt(variance) * shock
        variance = 4e-6 + 0.08 * returns[day] ** 2 + 0.88 * variance
    return pd.Series(returns, pd.bdate_range(first, periods=days))


def garch_prices(days, seed, first="2019-01-01"):
    return (100 * np.exp(garch_returns(days, seed, first).cumsum())).round(6)


def closes(values, first="2021-03-01"):
    """The values on consecutive weekdays, by default from a Monday."""
    return pd.Series(values, pd.bdate_range(first, periods=len(values)), dtype=float)
