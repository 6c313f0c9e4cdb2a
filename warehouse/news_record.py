"""Reads and extends the record of a news feed or of its stocks' prices.

These run to many million rows, so unlike a market's they are compared inside DuckDB. A delivery is
staged as the table `delivered`, and only what it changes is entered.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import pandas as pd

from warehouse.record import HELD, RECOVERED, REPLACED, next_load_time
from warehouse.store import Store
from warehouse.tables.news_sources import FEED, SERVED_IN_BULK
from warehouse.tables.record import DELIVERIES

_SAME_RATIO = 0.25
"""Two closes have moved alike if their moves differ by less than this share, as by rounding."""


def in_use(source: str) -> str:
    """A query of the latest version of each price, or of a stock's events at each moment."""
    stamp = SERVED_IN_BULK[source].key[2].name
    return f"""
        WITH loads AS (
            SELECT loaded_at, verdict, first_date, last_date,
                   row_number() OVER (ORDER BY verdict <> '{RECOVERED}', loaded_at) AS precedence
            FROM deliveries WHERE symbol = '{source}' AND verdict <> '{HELD}'
        ), versions AS NOT MATERIALIZED (
            SELECT served.*, precedence
            FROM {SERVED_IN_BULK[source].name} served JOIN loads USING (loaded_at)
        )
        SELECT * EXCLUDE (loaded_at, precedence) FROM versions v
        ANTI JOIN (FROM versions WHERE precedence > 1) later
            ON later.symbol = v.symbol AND later.{stamp} = v.{stamp}
            AND later.precedence > v.precedence
        ANTI JOIN (FROM loads WHERE verdict = '{REPLACED}') whole
            ON whole.precedence > v.precedence AND v.{stamp}::DATE BETWEEN first_date AND last_date
    """


class BulkRecord:
    def __init__(self, store: Store, source: str) -> None:
        self._store, self._source, self._table = store, source, SERVED_IN_BULK[source]
        self.stamp = self._table.key[2].name
        self._columns = [n for n in self._table.column_names if n not in ("loaded_at", "is_served")]
        self.deliveries = store.read(DELIVERIES, symbol=source)

    @contextmanager
    def staged(self, parts: Iterable[pd.DataFrame]) -> Iterator[None]:
        """Each part has the record's columns, but for `occurrence`, and each row's `line`."""
        given = ", ".join(name for name in self._columns if name != "occurrence")
        try:
            self._store.execute(
                f"CREATE TEMP TABLE delivered AS SELECT 0 AS line, {given} "
                f"FROM {self._table.name} LIMIT 0"
            )
            for part in parts:
                self._store.append("delivered", part)
            yield
        finally:
            self._store.execute("DROP TABLE IF EXISTS delivered; DROP TABLE IF EXISTS entry")

    def find_changes(self, whole: bool = False) -> int:
        """Makes the table `entry` of what the delivery adds or restates, and counts its rows."""
        rows = self._delivered_rows()
        if not whole and len(self.deliveries):
            new = self._lacking(rows, in_use(self._source))
            # Events have no names, so those of one stock and moment are restated together.
            together = f"FROM ({rows}) SEMI JOIN ({new}) USING (symbol, available_at)"
            rows = together if self._source == FEED else new
        return self._make_entry(rows)

    def find_unrecorded(self) -> int:
        """Makes `entry` of the rows that are nowhere on record, in use or not, and counts them."""
        return self._make_entry(self._lacking(self._delivered_rows(), f"FROM {self._table.name}"))

    def enter(self, verdict: str, **description: Any) -> None:
        """Puts `entry` on record, as one delivery."""
        loaded_at = next_load_time(self.deliveries["loaded_at"].max())
        row = {"symbol": self._source, "loaded_at": loaded_at, "verdict": verdict} | description
        served = "" if self._source == FEED else ", true AS is_served"
        with self._store.transaction():
            if self._source != FEED and len(self.deliveries):
                self._rescale_older_days(loaded_at)
            self._store.execute(
                f"INSERT INTO {self._table.name} BY NAME "
                f"SELECT *, ?::TIMESTAMP AS loaded_at {served} FROM entry",
                loaded_at,
            )
            delivery = dict.fromkeys(DELIVERIES.column_names) | row
            self._store.write(DELIVERIES, pd.DataFrame([delivery]))

    def _make_entry(self, rows: str) -> int:
        self._store.execute(f"CREATE OR REPLACE TEMP TABLE entry AS {rows}")
        return int(self._store.query("SELECT count(*) AS n FROM entry")["n"][0])

    def _delivered_rows(self) -> str:
        given = ", ".join(name for name in self._columns if name != "occurrence")
        if self._source != FEED:
            return f"SELECT {given} FROM delivered"
        return f"""
            SELECT {given}, unnest(generate_series(1, alike))::INTEGER AS occurrence
            FROM (SELECT {given}, count(*) AS alike FROM delivered WHERE score NOTNULL GROUP BY ALL)
        """

    def _lacking(self, rows: str, known: str) -> str:
        same = " AND ".join(f"a.{name} IS NOT DISTINCT FROM b.{name}" for name in self._columns)
        return f"SELECT a.* FROM ({rows}) a ANTI JOIN ({known}) b ON {same}"

    def _rescale_older_days(self, loaded_at: datetime) -> None:
        """A split restates a stock's whole past, of which a short file shows only the end."""
        self._store.execute(
            f"""
            INSERT INTO {self._table.name} BY NAME
            WITH known AS (
                FROM ({in_use(self._source)}) WHERE symbol IN (
                    SELECT symbol FROM entry GROUP BY symbol HAVING count(*) > 1
                )
            ), shared AS (
                SELECT symbol, min(date) AS first, min_by(new.close / known.close, date, 2) AS moves
                FROM delivered new JOIN known USING (symbol, date) GROUP BY symbol
            )
            SELECT known.* REPLACE (close * moves[1] AS close, false AS is_served),
                   ?::TIMESTAMP AS loaded_at
            FROM known JOIN shared USING (symbol) ANTI JOIN delivered USING (symbol, date)
            WHERE date < first AND abs(moves[1] - moves[2]) < {_SAME_RATIO} * abs(moves[1] - 1)
            """,
            loaded_at,
        )
