"""A position as a statement gives it, before the settings say what it is."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Final, NamedTuple

import pandas as pd

from warehouse.declarations import Table
from warehouse.record import columns_of
from warehouse.span import BEGINNING
from warehouse.tables.record import SERVED_POSITIONS

Day = date
FLAT: Final = "no positions"
"""The name of the one row of a statement that lists nothing."""
MOST_POSITIONS: Final = 20_000
"""On one date of one book."""
PROVENANCE: Final = ["place", "marked_on"]
"""The columns that may differ between two readings of the same position."""

_DTYPES = {
    "VARCHAR": "str",
    "DOUBLE": "float64",
    "INTEGER": "float64",
    "BOOLEAN": "boolean",
    "DATE": "datetime64[us]",
}


class Stated(NamedTuple):
    """The columns of served_positions, which says what each means."""

    name: str
    date: Day = BEGINNING
    lots: float | None = None
    size: float | None = None
    unit: str | None = None
    is_market_value: bool | None = None
    size_currency: str | None = None
    account: str | None = None
    description: str | None = None
    underlying: str | None = None
    kind: str | None = None
    month: str | None = None
    expiry: Day | None = None
    currency: str | None = None
    multiplier: float | None = None
    mark: float | None = None
    option_type: str | None = None
    strike: float | None = None
    volatility: float | None = None
    trade: str | None = None
    place: str | None = None
    marked_on: Day | None = None

    @property
    def label(self) -> str:
        """What tells it from the statement's other positions."""
        parts = (self.name, self.month, self.strike, self.option_type, self.expiry)
        return " ".join(str(part) for part in (self.account, *parts) if part is not None)

    @property
    def extent(self) -> float | None:
        return self.size if self.lots is None else self.lots

    @property
    def as_of(self) -> Day:
        """The day that its prices and shortened years belong to."""
        return (self.marked_on or date.today()) if self.date == BEGINNING else self.date


def file_of(place: str | None) -> str:
    return (place or "").rpartition(", ")[0]


def typed(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """One dtype for each of the table's columns, so that rows from anywhere compare."""
    found = rows.dtypes.astype(str)
    wanted = {c.name: _DTYPES[c.type] for c in table.columns if c.name in found}
    return rows.assign(**{n: rows[n].astype(d) for n, d in wanted.items() if found[n] != d})


def as_frame(rows: Iterable[Stated]) -> pd.DataFrame:
    """Rows for the record, in its order."""
    rows, members = list(rows), []
    seen: Counter[tuple[date, str]] = Counter()
    for row in rows:
        key = (row.date, row.label)
        seen[key] += 1
        members.append(key[1] if seen[key] == 1 else f"{key[1]} #{seen[key]}")
    frame = pd.DataFrame(rows, columns=Stated._fields).assign(member=members)
    return typed(frame[columns_of(SERVED_POSITIONS)], SERVED_POSITIONS).sort_values(
        ["date", "member"], ignore_index=True
    )


def from_record(rows: pd.DataFrame) -> pd.DataFrame:
    """The first release recorded a name as `member` alone."""
    rows = typed(rows[columns_of(SERVED_POSITIONS)], SERVED_POSITIONS)
    return rows.assign(name=rows["name"].fillna(rows["member"]))


def as_rows(frame: pd.DataFrame) -> list[Stated]:
    def values(column: pd.Series) -> list[object]:
        if column.dtype.kind == "M":
            return list(column.to_numpy().astype("datetime64[D]").tolist())
        return list(column.to_numpy(dtype=object, na_value=None).tolist())

    columns = [values(frame[field]) for field in Stated._fields]
    return list(map(Stated._make, zip(*columns, strict=True)))
