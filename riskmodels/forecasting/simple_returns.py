"""A log-normal model's forecasts as shares of the position's value."""

import numpy as np
import pandas as pd

from riskmodels.conventions import SIDES, loss_sign
from riskmodels.distributions import Normal, log_normal_risk


def in_simple_returns(risk: pd.DataFrame) -> pd.DataFrame:
    """The rows of `risk`, which must come from a normal law, with the log-normal VaR and ES.

    A normal VaR and ES fix the mean and volatility behind them, so the result is exact.
    """
    simple = np.full((2, len(risk)), np.nan)
    for side in SIDES:
        rows = ((risk["side"] == side) & risk["var"].notna()).to_numpy()
        var, es, p = risk.loc[rows, ["var", "es", "tail_prob"]].to_numpy(float).T
        standard = Normal().tail_risk(p, side)
        sigma = (es - var) / (standard.es - standard.var)
        mean = loss_sign(side) * (var - sigma * standard.var)
        simple[:, rows] = log_normal_risk(mean, sigma, p, side)
    return risk.assign(var=simple[0], es=simple[1])
