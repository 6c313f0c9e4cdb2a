"""Coverage and provenance: how far each unit is built, and by which run."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

import pandas as pd

from warehouse.declarations import Table
from warehouse.incoming import from_records
from warehouse.span import Span
from warehouse.store import Scope, Store
from warehouse.tables.operations import BUILDS, COVERAGE, LEFT_OUT_ASSETS, RUNS


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass(frozen=True)
class Coverage:
    asset: str
    unit: str
    scope: Scope
    fingerprint: str
    through_date: date
    note: str | None = None


class Units:
    """A table of coverage, and its entries by asset and unit."""

    def __init__(self, store: Store, table: Table) -> None:
        self._store = store
        self._table = table
        self.entries = {
            (row.asset, row.unit): Coverage(
                row.asset,
                row.unit,
                json.loads(row.scope),
                row.fingerprint,
                row.through_date.date(),
                None if pd.isna(row.note) else row.note,
            )
            for row in store.read(table).itertuples()
        }

    def update(self, entries: Sequence[Coverage]) -> None:
        rows = [vars(entry) | {"scope": json.dumps(entry.scope)} for entry in entries]
        self._store.write(self._table, [from_records(self._table, rows)], _scopes(entries))
        self.entries |= {(entry.asset, entry.unit): entry for entry in entries}

    def forget(self, entries: Sequence[Coverage]) -> None:
        self._store.delete(self._table, _scopes(entries))
        for entry in entries:
            del self.entries[entry.asset, entry.unit]


class Ledger:
    """Written in the same transaction as the rows that it describes."""

    def __init__(self, store: Store, run_id: str) -> None:
        self._store = store
        self._run_id = run_id
        self._units = Units(store, COVERAGE)
        self.coverage = self._units.entries
        self.update, self.forget = self._units.update, self._units.forget

    def record_build(self, entries: Sequence[Coverage], span: Span) -> None:
        self.update(entries)
        if not span.is_empty:
            build = {"run_id": self._run_id, "built_at": utc_now()}
            dates = {"first_date": span.first, "last_date": span.last}
            rows = [vars(entry) | build | dates for entry in entries]
            self._store.write(BUILDS, [from_records(BUILDS, rows)])

    def open_run(self, code_version: str, settings: str) -> None:
        row = {
            "run_id": self._run_id,
            "started_at": utc_now(),
            "published_at": None,
            "job_seconds": None,
            "code_version": code_version,
            "settings": settings,
        }
        self._store.write(RUNS, pd.DataFrame([row]))

    def note_left_out(self, groups_by_asset: Mapping[str, str]) -> None:
        rows = pd.DataFrame(groups_by_asset.items(), columns=LEFT_OUT_ASSETS.column_names)
        self._store.write(LEFT_OUT_ASSETS, rows)

    def note_forecast_symbols(self, unwanted: Sequence[str] = ()) -> None:
        """A market that the settings no longer forecast has not lost its forecast."""
        self._store.execute(
            "DELETE FROM forecast_symbols WHERE list_contains(?, symbol)", list(unwanted)
        )
        self._store.execute(
            """INSERT INTO forecast_symbols
            SELECT symbol FROM risk_forecasts WHERE var IS NOT NULL EXCEPT FROM forecast_symbols"""
        )

    def close_run(self, job_seconds: float) -> None:
        statement = "UPDATE runs SET published_at = ?, job_seconds = ? WHERE run_id = ?"
        self._store.execute(statement, utc_now(), job_seconds, self._run_id)


def _scopes(entries: Sequence[Coverage]) -> list[Scope]:
    return [{"asset": entry.asset, "unit": entry.unit} for entry in entries]
