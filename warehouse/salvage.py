"""Saves what sources served to runs that never published, or that a rollback has abandoned.

A file that holds only the newest day will not serve that day again.
"""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import duckdb
import pandas as pd

from warehouse.connection import connect_to_file
from warehouse.declarations import Table
from warehouse.overlay import lacks_declarations, overlay_declarations
from warehouse.record import APPLIED, HELD, RECOVERED, REPLACED
from warehouse.snapshots import Snapshots
from warehouse.store import Store
from warehouse.tables.news_sources import SERVED_IN_BULK, SERVED_STOCK_PRICES, STOCK_PRICES
from warehouse.tables.operations import RUNS
from warehouse.tables.record import DELIVERIES, SERVED, SERVED_PRICES, SERVED_SERIES

_UNREADABLE = (duckdb.Error, UnicodeDecodeError)

Salvage = dict[Table, pd.DataFrame | Path]
"""One run's row in `runs`, its deliveries and their rows. Those of [news] wait in a file."""


def find_salvage(project: Path, state: Path) -> dict[str, Salvage]:
    """By run. Call it before a draft is made, which removes the last one."""
    found: dict[str, Salvage] = {}
    shutil.rmtree(waiting := state / "salvage", ignore_errors=True)
    snapshots = Snapshots(project, state)
    paths = [*snapshots.unseen(), *state.glob("draft/draft.duckdb")]
    runs = _run_ids(snapshots.published.resolve()) if paths else []
    for path in paths:
        # A file that is damaged, or older than the record, has nothing to give.
        with suppress(*_UNREADABLE), closing(connect_to_file(path)) as other:
            if lacks_declarations(other):
                overlay_declarations(other)
            found |= dict(_runs_of(Store(other), [*runs, *found], waiting, is_whole=not runs))
    return found


def _run_ids(warehouse: Path) -> list[str]:
    with suppress(*_UNREADABLE), closing(connect_to_file(warehouse)) as connection:
        return [run for (run,) in connection.sql("SELECT run_id FROM runs").fetchall()]
    return []


def enter_salvage(store: Store, found: dict[str, Salvage]) -> None:
    if not found:
        return
    # A draft that has been resumed has its own runs already.
    present = set(store.read(RUNS)["run_id"])
    with store.transaction():
        for run in found.keys() - present:
            for table, rows in found[run].items():
                if isinstance(rows, Path):
                    store.load(table, rows)
                else:
                    store.write(table, rows)
    for file in (rows for run in found.values() for rows in run.values() if isinstance(rows, Path)):
        file.unlink()


def _runs_of(
    store: Store, known: list[str], waiting: Path, is_whole: bool
) -> Iterator[tuple[str, Salvage]]:
    """`is_whole` takes the record as it is, for a warehouse that has none to set against it."""
    adjusted = " UNION ".join(
        f"SELECT symbol, loaded_at FROM {table.name} WHERE NOT is_served"
        for table in (SERVED_PRICES, SERVED_SERIES)
    )
    unknown = "FROM deliveries WHERE NOT list_contains(?::VARCHAR[], run_id)"
    if store.query(f"{unknown} LIMIT 1", known).empty:
        return
    if len(store.query("FROM duckdb_tables() WHERE table_name = ?", SERVED_STOCK_PRICES.name)):
        adjusted += f"""
            UNION SELECT '{STOCK_PRICES}', loaded_at FROM served_stock_prices WHERE NOT is_served"""
    deliveries = store.query(
        f"""
        SELECT * REPLACE (CASE
            WHEN {is_whole} OR verdict = '{HELD}' THEN verdict
            -- A change of series may be the very thing that was rolled back.
            WHEN bool_or(verdict = '{REPLACED}') OVER (PARTITION BY symbol ORDER BY loaded_at)
                THEN '{HELD}'
            -- The vendor's later days join up only with a past that is adjusted as they are.
            WHEN (symbol, loaded_at) IN ({adjusted}) THEN '{APPLIED}'
            ELSE '{RECOVERED}' END AS verdict)
        {unknown}
        """,
        known,
    )
    for run, rows in deliveries.groupby("run_id"):
        served = "FROM {} SEMI JOIN (FROM deliveries WHERE run_id = ?) USING (symbol, loaded_at)"
        salvage: Salvage = {table: store.query(served.format(table.name), run) for table in SERVED}
        for source in SERVED_IN_BULK.keys() & set(rows["symbol"]):
            salvage[SERVED_IN_BULK[source]] = _set_aside(store, source, run, waiting)
        unpublished = store.read(RUNS, run_id=run).assign(run_id=run, published_at=None)
        yield run, salvage | {DELIVERIES: rows, RUNS: unpublished}


def _set_aside(store: Store, source: str, run: str, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    file = folder / f"{uuid.uuid4().hex}.parquet"
    store.save(
        f"""FROM {SERVED_IN_BULK[source].name}
        SEMI JOIN (FROM deliveries WHERE symbol = ? AND run_id = ?) USING (loaded_at)""",
        [source, run],
        file,
    )
    return file
