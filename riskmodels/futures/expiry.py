"""When US futures contracts stop trading, by the exchanges' rules.

Business days follow the regular US exchange holidays. An exchange can move a date by notice, so one
near a holiday may be a day or two out.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Final, cast

import numpy as np
import pandas as pd
from dateutil.easter import easter

MONTH_CODES: Final = "FGHJKMNQUVXZ"
"""The exchanges' letters for January to December."""

DateRule = Callable[[date], date]
"""From the first day of the delivery month to a date in the contract's life."""


@dataclass(frozen=True)
class ExpiryRule:
    exchange: str
    months: tuple[int, ...]
    """The delivery months, 1 to 12. For metals, the active ones: the others barely trade."""
    last_trade: DateRule
    first_notice: DateRule | None = None
    """Only where a holder can be called to take delivery while the contract still trades."""


@cache
def _business_days() -> np.busdaycalendar:
    """In numpy, since pandas' holiday rules take a tenth of a second of every command."""

    def dates(month: int, day: int, since: int = 1970) -> np.ndarray:
        return np.array([date(year, month, day) for year in range(since, 2071)], "datetime64[D]")

    def first_from(days: np.ndarray, weekday: str) -> np.ndarray:
        return np.busday_offset(days, 0, roll="forward", weekmask=weekday)

    def observed(days: np.ndarray, on_friday: bool = True) -> np.ndarray:
        is_saturday, is_sunday = (np.is_busday(days, weekmask=name) for name in ("Sat", "Sun"))
        return days + is_sunday.astype(int) - on_friday * is_saturday.astype(int)

    holidays = [
        observed(dates(1, 1), on_friday=False),
        first_from(dates(1, 15, since=1986), "Mon"),  # Martin Luther King Day
        first_from(dates(2, 15), "Mon"),  # Presidents' Day
        np.array([easter(year) for year in range(1970, 2071)], "datetime64[D]") - 2,
        first_from(dates(5, 25), "Mon"),  # Memorial Day
        observed(dates(6, 19, since=2022)),
        observed(dates(7, 4)),
        first_from(dates(9, 1), "Mon"),  # Labor Day
        first_from(dates(11, 22), "Thu"),  # Thanksgiving
        observed(dates(12, 25)),
    ]
    return np.busdaycalendar(holidays=np.concatenate(holidays))


def is_business_day(days: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    return np.is_busday(days.to_numpy().astype("datetime64[D]"), busdaycal=_business_days())


def shift_business_days(day: date, days: int) -> date:
    """Counts from the last US exchange business day on or before `day`."""
    shifted = np.busday_offset(day, days, roll="backward", busdaycal=_business_days())
    return cast(date, shifted.item())


def _month(first: date, later: int) -> date:
    year, month = divmod(first.year * 12 + first.month - 1 + later, 12)
    return date(year, month + 1, 1)


def _from_start(nth: int) -> DateRule:
    """The month's nth business day."""
    return lambda first: shift_business_days(first - timedelta(1), nth)


def _from_end(nth: int, months_before: int = 0) -> DateRule:
    """The nth last business day of the delivery month, or of one before it."""
    return lambda first: _from_start(1 - nth)(_month(first, 1 - months_before))


def _weekday(first: date, weekday: int, nth: int) -> date:
    return first + timedelta((weekday - first.weekday()) % 7 + 7 * (nth - 1))


def _nymex_count_back(start: date, days: int) -> date:
    """Until 2012, NYMEX left the Friday after Thanksgiving out of the count."""
    day = shift_business_days(start, -days)
    friday = _weekday(date(start.year, 11, 1), 3, 4) + timedelta(1)
    return shift_business_days(day, -1) if start.year <= 2012 and day <= friday <= start else day


def _crude(first: date) -> date:
    return _nymex_count_back(_month(first, -1).replace(day=25), 3)


def _natural_gas(first: date) -> date:
    return _nymex_count_back(first - timedelta(1), 2)


def _brent(first: date) -> date:
    if first < date(2016, 3, 1):
        return shift_business_days(first - timedelta(15), -1)
    last = _from_end(2 if first.month == 2 else 1, months_before=2)(first)
    is_london_summer_holiday = last.month == 8 and last.weekday() == 0
    return shift_business_days(last, -1) if is_london_summer_holiday else last


def _grain(first: date) -> date:
    if first.year < 2000:
        return _from_end(8)(first)
    return shift_business_days(first.replace(day=14), 0)


def _cocoa_notice(first: date) -> date:
    """Ten business days before the first delivery day, which is the month's sixth.

    Older specifications count from the month's first. That is earlier, so it is the safe one for
    the years whose published dates have not been seen.
    """
    return shift_business_days(_from_start(6 if first.year >= 2026 else 1)(first), -10)


def _after_first_friday(first: date) -> date:
    return shift_business_days(_weekday(first, 4, 1), 1)


def _feeder_cattle(first: date) -> date:
    """The last Thursday that ends five weekdays with no holiday."""
    thursday = _weekday(_month(first, 1), 3, 0)
    if first.month == 11:
        thursday = _weekday(first, 3, 3)
    while shift_business_days(thursday, -4) != thursday - timedelta(6):
        thursday -= timedelta(7)
    return thursday


def _third_friday(first: date) -> date:
    return shift_business_days(_weekday(first, 4, 3), 0)


def _before_third_wednesday(first: date) -> date:
    return shift_business_days(_weekday(first, 2, 3) - timedelta(1), -1)


def _rule(exchange: str, codes: str, last: DateRule, notice: DateRule | None = None) -> ExpiryRule:
    return ExpiryRule(exchange, tuple(MONTH_CODES.index(code) + 1 for code in codes), last, notice)


_EVE = _from_end(1, months_before=1)

EXPIRY_RULES: Final[Mapping[str, ExpiryRule]] = {
    "CL": _rule("NYMEX", MONTH_CODES, _crude),
    "BZ": _rule("NYMEX", MONTH_CODES, _brent),
    "NG": _rule("NYMEX", MONTH_CODES, _natural_gas),
    "RB": _rule("NYMEX", MONTH_CODES, _EVE),
    "HO": _rule("NYMEX", MONTH_CODES, _EVE),
    "GC": _rule("COMEX", "GJMQVZ", _from_end(3), _EVE),
    "SI": _rule("COMEX", "HKNUZ", _from_end(3), _EVE),
    "HG": _rule("COMEX", "HKNUZ", _from_end(3), _EVE),
    "PL": _rule("NYMEX", "FJNV", _from_end(3), _EVE),
    "PA": _rule("NYMEX", "HMUZ", _from_end(3), _EVE),
    "ZC": _rule("CBOT", "HKNUZ", _grain, _EVE),
    "ZW": _rule("CBOT", "HKNUZ", _grain, _EVE),
    "KE": _rule("CBOT", "HKNUZ", _grain, _EVE),
    "ZO": _rule("CBOT", "HKNUZ", _grain, _EVE),
    "ZS": _rule("CBOT", "FHKNQUX", _grain, _EVE),
    "ZM": _rule("CBOT", "FHKNQUVZ", _grain, _EVE),
    "ZL": _rule("CBOT", "FHKNQUVZ", _grain, _EVE),
    "SB": _rule("ICE", "HKNV", _EVE),
    "KC": _rule("ICE", "HKNUZ", _from_end(9), _from_end(7, months_before=1)),
    "CC": _rule("ICE", "HKNUZ", _from_end(12), _cocoa_notice),
    "CT": _rule("ICE", "HKNVZ", _from_end(17), _from_end(5, months_before=1)),
    "LE": _rule("CME", "GJMQVZ", _from_end(1), _after_first_friday),
    "HE": _rule("CME", "GJKMNQVZ", _from_start(10)),
    "GF": _rule("CME", "FHJKQUVX", _feeder_cattle),
    "ES": _rule("CME", "HMUZ", _third_friday),
    "NQ": _rule("CME", "HMUZ", _third_friday),
    "ZN": _rule("CBOT", "HMUZ", _from_end(8), _EVE),
    "ZB": _rule("CBOT", "HMUZ", _from_end(8), _EVE),
    "DX": _rule("ICE", "HMUZ", _before_third_wednesday),
    "6E": _rule("CME", "HMUZ", _before_third_wednesday),
}


def last_trade_date(root: str, year: int, month: int) -> date:
    """The last day on which the contract for delivery in this month trades."""
    return _rule_of(root).last_trade(date(year, month, 1))


def first_notice_date(root: str, year: int, month: int) -> date | None:
    """The first day of delivery notices; None where none comes before trading ends."""
    notice = _rule_of(root).first_notice
    return notice(date(year, month, 1)) if notice else None


def _rule_of(root: str) -> ExpiryRule:
    if root not in EXPIRY_RULES:
        raise ValueError(f"No expiry rule for {root!r}. Use one of {', '.join(EXPIRY_RULES)}.")
    return EXPIRY_RULES[root]


def month_code(contract: int) -> str:
    """Z2024 for 202412."""
    return f"{MONTH_CODES[contract % 100 - 1]}{contract // 100}"
