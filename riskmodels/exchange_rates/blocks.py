"""Predictors that belong together, such as a country's economy, as they stood at any month end."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final, NamedTuple, Self

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray, IntArray
from riskmodels.exchange_rates.transforms import AS_GIVEN, Vintage, releases

DEFAULT_LAG: Final = 2
_COMPONENTS, _CURVE_COMPONENTS = 5, 3


class Snapshot(NamedTuple):
    """A block as it was known at one month end. Months are as `month_numbers` gives them."""

    series: pd.Index
    values: FloatArray
    """A row for each month up to `last_month`."""
    last_month: int
    released: int
    """The month in which it last gained or revised a value."""

    def rows(self, months: IntArray) -> FloatArray:
        positions = months - self.last_month + len(self.values) - 1
        return np.where(positions[:, None] >= 0, self.values[positions.clip(0)], np.nan)


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    releases: pd.DataFrame
    """Columns series, month, date and value: each value or revision, and when it became known."""
    is_term_structure: bool = False
    components: int | None = None
    """How many the form 'factors' takes. By default 5, and 3 of a term structure."""

    @classmethod
    def from_frame(
        cls,
        name: str,
        frame: pd.DataFrame,
        lag_months: int = DEFAULT_LAG,
        is_term_structure: bool = False,
    ) -> Self:
        """From a row a month and a column a series, each known `lag_months` after its month."""
        if lag_months < 0:
            raise ValueError("lag_months must be 0 or more, or forecasts would see the future")
        levels = by_month_end(frame).astype(float).rename(columns=str)
        only = Vintage(levels.index[0], levels, pd.Series(AS_GIVEN, levels.columns))
        return cls(name, releases([only], lag_months), is_term_structure)

    @property
    def factors(self) -> int:
        return self.components or (_CURVE_COMPONENTS if self.is_term_structure else _COMPONENTS)

    def known_in(self, month: int) -> Snapshot | None:
        """None before its first release."""
        names, columns, months, dates, values = self._arrays
        known = slice(np.searchsorted(dates, month, side="right"))
        if not known.stop:
            return None
        first, last = months[known].min(), months[known].max()
        grid = np.full((last - first + 1, len(names)), np.nan)
        grid[months[known] - first, columns[known]] = values[known]  # The latest is set last.
        return Snapshot(names, grid, int(last), int(dates[known.stop - 1]))

    @cached_property
    def _arrays(self) -> tuple[pd.Index, IntArray, IntArray, IntArray, FloatArray]:
        rows = self.releases.sort_values("date", kind="stable")
        columns, names = pd.factorize(rows["series"], sort=True)
        months, dates = (month_numbers(rows[name]) for name in ("month", "date"))
        return names, columns, months, dates, rows["value"].to_numpy(float)


def month_numbers(dates: pd.Series | pd.DatetimeIndex) -> IntArray:
    return np.asarray(dates, "datetime64[M]").astype(np.int64)


def by_month_end(rows: pd.DataFrame | pd.Series) -> pd.DataFrame | pd.Series:
    """Monthly rows in order, each dated at its month's last weekday."""
    if not isinstance(rows.index, pd.DatetimeIndex | pd.PeriodIndex) or rows.empty:
        raise ValueError("monthly data need rows, and a DatetimeIndex or a PeriodIndex")
    months = pd.PeriodIndex(rows.index.strftime("%Y-%m"), freq="M")
    if not months.is_unique:
        raise ValueError(f"{months[months.duplicated()][0]} has several rows; keep one a month")
    return rows.set_axis(months.to_timestamp() + pd.offsets.BMonthEnd(0)).sort_index()
