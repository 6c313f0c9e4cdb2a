"""What a limit or a scenario names: a whole market, or one of its contracts."""

from dataclasses import dataclass
from datetime import date

from riskmodels.books.prices import (
    OLDEST_WEEKDAYS,
    SERIES,
    Markets,
    weekday_number,
)
from riskmodels.conventions import OK
from riskmodels.futures.expiry import month_code
from riskmodels.statuses import UNKNOWN_CONTRACT, incomplete

DECADE = 1000
"""A YYYYMM modulo this keeps the month and the year's last digit, as a code like CLZ4 does."""


@dataclass(frozen=True)
class Target:
    name: str
    """As the user wrote it."""
    market: str
    contract: int = SERIES
    """YYYYMM, or YMM for a year of one digit."""

    def contract_on(self, day: date) -> int:
        """A year of one digit is the next such, counting from last year."""
        if self.contract == SERIES or self.contract >= DECADE:
            return self.contract
        earliest = (day.year - 1) * 100
        return earliest + (self.contract - earliest) % DECADE

    def status_on(self, day: date, markets: Markets) -> str:
        """A mistyped or expired month would move and use nothing, and only the prices can tell."""
        if self.contract == SERIES or self.market not in markets:
            return OK
        own = self.contract_on(day)
        listed = markets[self.market].listed(weekday_number(day), OLDEST_WEEKDAYS).tolist()
        if not listed or own in listed:
            return OK
        nearest = month_code(min(listed, key=lambda other: _distance(own, other)))
        return incomplete(self.name, f"{UNKNOWN_CONTRACT} '{self.market} {nearest}'")


def _distance(one: int, other: int) -> tuple[bool, int]:
    """A slip is in the month or in the year, and seldom in both."""
    years, months = one // 100 - other // 100, one % 100 - other % 100
    return bool(years and months), abs(12 * years + months)
