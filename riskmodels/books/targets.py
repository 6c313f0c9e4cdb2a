"""What a limit or a scenario names: a whole market, or one of its contracts."""

from dataclasses import dataclass
from datetime import date

from riskmodels.books.prices import SERIES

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
