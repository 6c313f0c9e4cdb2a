"""A range of dates, both ends included."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

BEGINNING = date(1800, 1, 1)
END_OF_TIME = date(2200, 1, 1)


@dataclass(frozen=True)
class Span:
    first: date = BEGINNING
    last: date = END_OF_TIME

    @property
    def is_empty(self) -> bool:
        return self.first > self.last

    def not_before(self, first: date) -> "Span":
        return Span(max(self.first, first), self.last)

    def clip(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows whose `date` lies in the span."""
        if rows.empty:
            return rows
        return rows[rows["date"].between(pd.Timestamp(self.first), pd.Timestamp(self.last))]


ALL_DATES = Span()
