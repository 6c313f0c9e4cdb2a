"""Reads and extends the record of what one source has served."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Final, Literal

import pandas as pd

from warehouse.declarations import Table
from warehouse.ledger import utc_now
from warehouse.schema import quoted
from warehouse.span import BEGINNING
from warehouse.store import Store
from warehouse.tables.record import DELIVERIES, SERVED_CONTRACT_PRICES, SERVED_SERIES

APPLIED: Final = "applied"
REPLACED: Final = "replaced"
HELD: Final = "held"
RECOVERED: Final = "recovered"

_OWN_COLUMNS = ("symbol", "loaded_at", "is_served")
_DESCRIPTION = [
    "origin",
    "ticker",
    "first_date",
    "last_date",
    "detail",
    "days",
    "is_unended",
    "digest",
]

Content = Literal["prices", "positions", "predictors", "factors"]


def columns_of(table: Table) -> list[str]:
    """Those that a source gives."""
    return [name for name in table.column_names if name not in _OWN_COLUMNS]


def version_key(table: Table) -> list[str]:
    """What a later delivery replaces as a whole: a date's rows, or one contract's or series'."""
    if table is SERVED_SERIES:
        return ["vintage", "date", "series"]
    return ["date", "contract"] if table is SERVED_CONTRACT_PRICES else ["date"]


def is_among(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.Series:
    if len(key) == 1:
        return rows[key[0]].isin(others[key[0]])
    found = pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))
    return pd.Series(found, rows.index)


def changed(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The rows that only one of the two has. Neither repeats a row."""
    return pd.concat([old[new.columns], new]).drop_duplicates(keep=False)


def next_load_time(latest: pd.Timestamp) -> pd.Timestamp:
    """A clock that has been set back must not make a correction look older than its error."""
    return pd.Series([utc_now(), latest + timedelta(microseconds=1)]).max()


@dataclass(frozen=True)
class Revision:
    """A table's history before and after a delivery, and the rows that the delivery gave."""

    known: pd.DataFrame
    history: pd.DataFrame
    served: pd.DataFrame


class Record:
    def __init__(self, store: Store, symbol: str, content: Content) -> None:
        self._store, self._symbol, self._content = store, symbol, content
        deliveries = store.read(DELIVERIES, symbol=symbol)
        self._latest_load = deliveries["loaded_at"].max()
        self.deliveries = deliveries[deliveries["content"] == content]
        self._applied = self.deliveries[self.deliveries["verdict"].isin([APPLIED, REPLACED])]

    @cached_property
    def last_applied(self) -> Any:
        return next(self._applied.tail(1).itertuples(), None)

    @property
    def is_published(self) -> bool:
        """Whether anyone can have seen results that rest on it."""
        [published] = self._store.query("SELECT max(published_at) AS at FROM runs")["at"]
        return bool((self._applied["loaded_at"] <= published).any())

    @property
    def open_holds(self) -> pd.DataFrame:
        """The deliveries held since the last one that was applied."""
        last = self.last_applied
        held = self.deliveries[self.deliveries["verdict"] == HELD]
        return held if last is None else held[held["loaded_at"] > last.loaded_at]

    def history(self, table: Table, first: date = BEGINNING) -> pd.DataFrame:
        """The rows in force from a day on, with their load times: each date's latest version."""
        replaced = self.deliveries["loaded_at"][self.deliveries["verdict"] == REPLACED]
        return self._rows(
            table,
            f"""verdict <> '{HELD}' AND loaded_at >= ? AND date >= ?
            QUALIFY rank() OVER (
                PARTITION BY symbol, {quoted(version_key(table))}
                ORDER BY verdict = '{RECOVERED}', loaded_at DESC
            ) = 1""",
            max(replaced, default=pd.Timestamp(0)),
            first,
        )

    def delivered(self, table: Table, loaded_at: pd.Timestamp) -> pd.DataFrame:
        return self._rows(table, "loaded_at = ?", loaded_at)

    def entry(
        self,
        revisions: Mapping[Table, Revision],
        run_id: str,
        is_new_series: bool = False,
        **description: Any,
    ) -> dict[Table, pd.DataFrame]:
        """The rows to add for a delivery: only what has changed, and none if nothing has.

        A `detail` holds it. Then, for a new series and where rows leave the history, it is whole.
        """
        is_held, delivery = "detail" in description, dict.fromkeys(_DESCRIPTION) | description
        differences = {
            table: changed(one.known, one.history[columns_of(table)])
            for table, one in revisions.items()
            if len(one.known) or len(one.history)
        }
        if self._repeats(delivery, is_held) and all(rows.empty for rows in differences.values()):
            return {}
        replaces = is_new_series or not all(
            is_among(rows, revisions[table].history, version_key(table)).all()
            for table, rows in differences.items()
        )
        rows = {}
        for table, different in differences.items():
            key, new = version_key(table), revisions[table].history[columns_of(table)]
            new = new if is_held or replaces else new[is_among(new, different, key)]
            rows[table] = new.assign(is_served=is_among(new, revisions[table].served, key))
        verdict = HELD if is_held else REPLACED if replaces else APPLIED
        rows[DELIVERIES] = pd.DataFrame([delivery]).assign(
            run_id=run_id, content=self._content, verdict=verdict
        )
        now = next_load_time(self._latest_load)
        return {table: frame.assign(loaded_at=now) for table, frame in rows.items()}

    def _repeats(self, delivery: Mapping[str, Any], is_held: bool) -> bool:
        return any(
            (last["verdict"] == HELD) == is_held
            and all(_is_same(last[name], delivery[name]) for name in _DESCRIPTION)
            for last in self.deliveries.tail(1).to_dict("records")
        )

    def _rows(self, table: Table, condition: str, *parameters: Any) -> pd.DataFrame:
        order = quoted([column.name for column in table.key[2:]])
        return self._store.query_symbol(
            self._symbol,
            f"""SELECT symbol, {quoted(columns_of(table))}, loaded_at
            FROM {table.name} JOIN deliveries USING (symbol, loaded_at)
            WHERE symbol IN ($symbols) AND {condition} ORDER BY {order}""",
            *parameters,
        )


def _is_same(stored: Any, given: Any) -> bool:
    return bool(pd.isna(given) if pd.isna(stored) else stored == given)
