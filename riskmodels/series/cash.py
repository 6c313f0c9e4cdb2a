"""Interest on cash between trading days."""

import pandas as pd

_DAYS_IN_YEAR = 360
_OLDEST_RATE = pd.Timedelta(days=10)


def accrued_interest(days: pd.DatetimeIndex, annual_rates: pd.Series) -> pd.DataFrame:
    """Columns cash_rate and cash_return for each day but the first; NaN without a recent rate.

    Simple interest, actual/360, at the rate known on the trading day before.
    """
    rate = annual_rates.reindex(days[:-1], method="ffill", tolerance=_OLDEST_RATE).to_numpy(float)
    elapsed = (days[1:] - days[:-1]).days.to_numpy()
    return pd.DataFrame(
        {"cash_rate": rate, "cash_return": rate * elapsed / _DAYS_IN_YEAR}, days[1:]
    )
