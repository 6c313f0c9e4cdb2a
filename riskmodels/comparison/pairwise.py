"""The Diebold-Mariano test of equal accuracy, for every pair of models."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from riskmodels.comparison.losses import checked, identical
from riskmodels.conventions import OK
from riskmodels.frames import long_frame
from riskmodels.inference.regression import long_run_variance


def diebold_mariano(losses: pd.DataFrame, lags: int = 0) -> pd.DataFrame:
    """A row for each model and rival, from daily losses with a column for each model.

    The difference is the model's loss less the rival's, so a negative statistic favours the model.
    The p-value is two-sided, from Student's t. With no lags this is the one-step test of Harvey,
    Leybourne and Newbold (1997); with some, the variance is Newey and West's.
    """
    values = checked(losses)
    days = len(values)
    if not 0 <= lags < days:
        raise ValueError(f"lags must be from 0 to {days - 1}, one less than the days; got {lags}")
    mean, variance, same = np.empty((3, *2 * [values.shape[1]]))
    for row, own in enumerate(values.T):
        differences = own[:, None] - values
        mean[row], same[row] = differences.mean(axis=0), identical(differences)
        variance[row] = long_run_variance(differences - mean[row], lags)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistic = np.where(same, np.nan, mean / np.sqrt(variance / (days - 1)))
    pairs = long_frame(
        {"model": losses.columns, "rival": losses.columns},
        mean_difference=np.where(same, 0.0, mean),
        statistic=statistic,
        p_value=2 * stdtr(days - 1, -np.abs(statistic)),
        status=np.where(same, "the losses are identical", OK),
    )
    return pairs[pairs["model"] != pairs["rival"]].reset_index(drop=True)
