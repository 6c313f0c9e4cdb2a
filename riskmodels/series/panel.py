"""Several markets side by side, each with its own holidays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from riskmodels.conventions import QUIET_DAYS
from riskmodels.series.returns import HOLIDAY_RUN, simple_change, weekdays_skipped


@dataclass(frozen=True)
class Panel:
    """Both frames have a row per date and a column per market."""

    levels: pd.DataFrame
    """Adjusted prices; NaN where a market has none that day."""
    doubtful: pd.DataFrame
    """True where the move to that price is no one-day return, such as across a gap."""

    @classmethod
    def from_levels(cls, levels: pd.DataFrame) -> Self:
        return cls(levels, pd.DataFrame(False, levels.index, levels.columns))

    def marks(self, dates: pd.DatetimeIndex) -> pd.DataFrame:
        """Each market's last price at each date: what a holding is worth while it is closed."""
        return self.levels.ffill().reindex(dates, method="ffill")

    def is_trading(self, dates: pd.DatetimeIndex) -> pd.DataFrame:
        """Whether each market has had a price in the days up to each date."""
        day = pd.Series(self.levels.index, self.levels.index)
        last_priced = self.levels.notna().apply(day.where).ffill().reindex(dates, method="ffill")
        oldest = pd.Series(dates - pd.Timedelta(days=QUIET_DAYS), dates)
        return last_priced.astype(dates.dtype).ge(oldest, axis=0)

    def live_marks(self, dates: pd.DatetimeIndex) -> pd.DataFrame:
        """The marks that a return can be taken from: above zero, and of a market still trading."""
        marks = self.marks(dates)
        return marks.where(self.is_trading(dates) & (marks > 0))

    def moves(self, dates: pd.DatetimeIndex) -> pd.DataFrame:
        """Simple returns from each date to the next; NaN where one takes in a doubtful move."""
        marks = self.marks(dates)
        doubts = self.doubtful.cumsum().reindex(dates, method="ffill")
        return simple_change(marks.shift(), marks).where(doubts.diff() == 0)

    def common_returns(self, symbols: Sequence[str]) -> pd.DataFrame:
        """Returns between dates on which all these markets are priced: join, then difference."""
        chosen = Panel(self.levels[list(symbols)], self.doubtful[list(symbols)])
        dates = chosen.levels.dropna().index
        return chosen.moves(dates)[weekdays_skipped(dates) <= HOLIDAY_RUN].dropna()
