"""A range of dates, both ends included."""

from dataclasses import dataclass
from datetime import date

import numpy as np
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
        dates = np.asarray(rows["date"], dtype="datetime64[us]")
        within = (dates >= np.datetime64(self.first)) & (dates <= np.datetime64(self.last))
        return rows if within.all() else rows[within]


ALL_DATES = Span()
