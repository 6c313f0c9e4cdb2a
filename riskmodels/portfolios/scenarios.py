"""Scenarios for the next day that reflect today's volatility, made from a window of returns.

Every market keeps the window's mean, so a return floor means the same whatever the scenarios.
"""

import numpy as np
import pandas as pd
from scipy import special

from riskmodels.conventions import FitError
from riskmodels.dcc import StudentDcc
from riskmodels.volatility import Garch


def filtered_scenarios(returns: pd.DataFrame) -> pd.DataFrame:
    """Each day's GARCH(1,1) residuals at tomorrow's volatility, or `FitError` with the reason."""
    garch, shocks = Garch(autoregressive=False), {}
    for market, column in returns.items():
        window = column.to_numpy(float, copy=True)
        try:
            path = garch.run(garch.fit(window).parameters, window)
        except FitError as error:
            raise FitError(f"{market}: {error}") from error
        shocks[market] = path.sigma[-1] * path.standardise(window)
    return _with_means_of(returns, pd.DataFrame(shocks, returns.index))


def copula_scenarios(returns: pd.DataFrame, draws: int = 5000, seed: int = 0) -> pd.DataFrame:
    """Filtered margins, joined by a t copula at its DCC correlation for tomorrow."""
    if draws < 2:
        raise ValueError(f"draws is at least 2, such as 5000; got {draws}")
    margins = filtered_scenarios(returns)
    uniforms = margins.rank().to_numpy() / (len(margins) + 1)
    copula = StudentDcc.fit(uniforms, asymmetric=False)
    root = np.linalg.cholesky(copula.correlations(uniforms)[-1])

    rng = np.random.default_rng(seed)
    normal = rng.standard_normal((draws, len(root))) @ root.T
    student = normal * np.sqrt(copula.nu / rng.chisquare(copula.nu, (draws, 1)))
    # The margins are empirical, so a draw only has to be placed among their steps.
    steps = special.stdtrit(copula.nu, np.arange(1, len(margins)) / len(margins))
    drawn = np.take_along_axis(np.sort(margins, axis=0), np.searchsorted(steps, student), axis=0)
    return _with_means_of(returns, pd.DataFrame(drawn, columns=returns.columns))


def _with_means_of(returns: pd.DataFrame, scenarios: pd.DataFrame) -> pd.DataFrame:
    return scenarios + (returns.mean() - scenarios.mean())
