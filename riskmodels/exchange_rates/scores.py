"""A record of forecasts against the driftless random walk, which forecasts zero."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from riskmodels.conventions import OK
from riskmodels.exchange_rates.blocks import by_month_end

_FEWEST_TESTED = 12


def score_forecasts(forecasts: pd.Series, returns: pd.Series) -> pd.DataFrame:
    """A row for each month with an outcome, scoring all the forecasts up to it.

    `forecasts` are dated when they were made, and `returns` at the end of the month they cover.
    The Diebold-Mariano and Clark-West p-values are one-sided: small ones favour the forecasts.
    """
    forecasts = by_month_end(forecasts).dropna()
    rows = pd.DataFrame(
        {"forecast_date": forecasts.index, "forecast": forecasts.to_numpy(float)},
        index=(forecasts.index + pd.offsets.BMonthEnd()).rename("date"),
    )
    rows = rows.assign(log_return=by_month_end(returns).reindex(rows.index)).dropna()
    forecast, outcome = rows["forecast"], rows["log_return"]
    gains = outcome**2 - (outcome - forecast) ** 2
    rows["n"] = np.arange(1, len(rows) + 1)
    rows["r2_oos"] = gains.cumsum() / (outcome**2).cumsum().replace(0, np.nan)
    # Clark and West (2007) add back the noise of estimating what the null says is zero.
    for test, differences in {"dm": gains, "cw": gains + forecast**2}.items():
        so_far = differences.expanding(_FEWEST_TESTED)
        statistic = np.sqrt(rows["n"]) * so_far.mean() / so_far.std().replace(0, np.nan)
        rows[f"{test}_statistic"], rows[f"{test}_p_value"] = statistic, ndtr(-statistic)
    rows["status"] = np.select(
        [rows["n"] < _FEWEST_TESTED, rows[["dm_statistic", "cw_statistic"]].isna().any(axis=1)],
        [f"the tests need {_FEWEST_TESTED} months", "the loss differences never vary"],
        OK,
    )
    return rows.reset_index()
