"""A contract is known by its delivery month, written as the integer YYYYMM."""

from datetime import date
from typing import TypeVar

import pandas as pd

_Contracts = TypeVar("_Contracts", int, pd.Series)


def month_number(contract: _Contracts) -> _Contracts:
    """Months since January of the year 0, so that differences are months."""
    return contract // 100 * 12 + contract % 100 - 1


def first_of_month(number: int) -> date:
    return date(number // 12, number % 12 + 1, 1)


def assumed_expiry(contract: int) -> date:
    """The 15th of the month before delivery: earlier than nearly every exchange's rule."""
    return first_of_month(month_number(contract) - 1).replace(day=15)
