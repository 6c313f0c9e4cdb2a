"""Dates a daily bar by its session, where it is stamped at the open on the evening before."""

import numpy as np
import pandas as pd

from assets.files.dates import Dates
from assets.files.grid import UnreadableError
from assets.quality.calendars import is_trading_day
from assets.settings.file_options import PriceOptions
from riskmodels.futures.expiry import shift_business_days

_EVENING = 16
_FRIDAY, _SUNDAY = 4, 6
_NEW_YORK = "America/New_York"
_US_ZONES = (_NEW_YORK, "America/Chicago", "US/Eastern", "US/Central")
_GLOBEX_OPEN, _GRAINS_OPEN = 18, 20
"""Hours in New York. Late trading in shares ends when the grains open."""
_LONGEST_CLOSURE = 14


def session_days(texts: pd.Series, stamps: Dates, options: PriceOptions) -> pd.Series:
    days = stamps.days
    if options.stamped == "close" or stamps.clocks.eq("").all():
        return days
    local = _wall_clock(stamps, options.timezone)
    is_evening = local.dt.hour >= _EVENING
    if not is_evening.any():
        return days
    if options.stamped is None and not _are_opens(texts, local, stamps.instants, options.timezone):
        return days
    ahead = np.where(days.dt.day_of_week == _FRIDAY, 3, 1) * is_evening
    sessions = days + pd.to_timedelta(ahead, unit="D").astype("timedelta64[us]")
    return sessions.mask(is_evening, _past_holidays(sessions, options))


def _wall_clock(stamps: Dates, zone: str | None) -> pd.Series:
    local = stamps.days + stamps.times_of_day()
    if zone is not None:
        local = stamps.instants.dt.tz_convert(zone).dt.tz_localize(None).fillna(local)
    return local


def _are_opens(texts: pd.Series, local: pd.Series, instants: pd.Series, zone: str | None) -> bool:
    """Evening opens fall on Sunday to Thursday, and closes on Monday to Friday."""
    is_evening = local.dt.hour >= _EVENING
    on_the_hour = is_evening & (local == local.dt.floor("h"))
    weekday, in_new_york = local.dt.day_of_week, instants.dt.tz_convert(_NEW_YORK).dt.hour
    is_usual = on_the_hour.mean() > 0.5
    # China's night session opens at 21:00 on Fridays too.
    is_doubtful = on_the_hour & (local.dt.hour == 21) & (instants.dt.hour == 13)
    if not (is_evening & (weekday == _FRIDAY)).any():
        is_open = on_the_hour & ((weekday == _SUNDAY) | (in_new_york == _GLOBEX_OPEN))
        if not is_usual:  # Only the week's first session may open before midnight.
            has_next_day = (local.dt.normalize() + pd.Timedelta(days=1)).isin(local.dt.normalize())
            is_open &= (weekday == _SUNDAY) & ~has_next_day
        if zone is None and instants[is_open].notna().any():
            raise _doubt(
                texts,
                is_open,
                f'Set timezone to the exchange\'s own, such as "{_NEW_YORK}"; or, if it is a '
                'close, stamped = "close".',
            )
        if is_open.any():
            return True
        is_usual_open = local.dt.hour.between(17, 19).where(
            instants.isna(), in_new_york.between(_GLOBEX_OPEN, _GRAINS_OPEN)
        )
        is_doubtful |= on_the_hour & is_usual_open
    if is_doubtful.mean() > 0.5:
        raise _doubt(texts, is_doubtful, 'Set stamped = "open" if so, or else stamped = "close".')
    return False


def _doubt(texts: pd.Series, doubtful: pd.Series, remedy: str) -> UnreadableError:
    line = doubtful.idxmax()
    return UnreadableError(
        f"{texts[line]!r} may be the open of a session that ends on a later day. {remedy}", line
    )


def _past_holidays(sessions: pd.Series, options: PriceOptions) -> pd.Series:
    """A session that opens before a holiday settles after it, unless that day has its own bar."""
    taken = pd.DatetimeIndex(sessions.unique())
    span = pd.bdate_range(taken.min(), taken.max() + pd.Timedelta(days=_LONGEST_CLOSURE))
    if options.calendar:
        trading = span[np.asarray(is_trading_day(options.calendar, pd.Series(span)))]
    elif options.timezone in _US_ZONES:
        trading = span[[shift_business_days(day, 0) == day for day in span.date]]
    else:
        return sessions
    closed = taken[taken.isin(span) & ~taken.isin(trading) & (taken < trading.max())]
    reopened = pd.Series(trading[trading.searchsorted(closed)], closed)
    reopened = reopened[~reopened.isin(taken)].sort_index().drop_duplicates(keep="last")
    return sessions.replace(reopened.to_dict())
