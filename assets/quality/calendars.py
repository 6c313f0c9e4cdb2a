"""Trading days by exchange calendar, and what counts as a missed one."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from riskmodels.series.returns import HOLIDAY_RUN


@cache
def _business_days(name: str | None) -> np.busdaycalendar:
    if name is None:
        return np.busdaycalendar()
    import exchange_calendars

    kind = type(exchange_calendars.get_calendar(name))
    # Outside the years that a calendar covers, every weekday counts as a trading day.
    first = max(pd.Timestamp("1950-01-01"), kind.bound_min() or pd.Timestamp.min)
    last = min(pd.Timestamp(date.today().year + 1, 12, 31), kind.bound_max() or pd.Timestamp.max)
    holidays = pd.bdate_range(first, last).difference(kind(start=first, end=last).sessions)
    return np.busdaycalendar(holidays=_days(holidays))


def is_trading_day(calendar: str | None, dates: pd.Series) -> np.ndarray:
    return np.is_busday(_days(dates), busdaycal=_business_days(calendar))


def days_missed(calendar: str | None, after: pd.Series, before: pd.Series) -> np.ndarray:
    """Trading days strictly between two dates. With no calendar, a short run is a holiday."""
    missed = np.busday_count(_days(after) + 1, _days(before), busdaycal=_business_days(calendar))
    return np.where(missed > (0 if calendar else HOLIDAY_RUN), missed, 0)


def _days(dates: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[D]")
