"""All or nothing: a run writes a private copy, which becomes the warehouse by one link swap."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import pyarrow as pa

from warehouse import draft_folder
from warehouse.connection import OLDEST_STORAGE, attach, connect_for_writing
from warehouse.disk import clone
from warehouse.errors import DamageError, WarehouseError
from warehouse.integrity import verify
from warehouse.reported import enter, is_same_log, reported_rows
from warehouse.schema import apply_schema
from warehouse.snapshots import Snapshots
from warehouse.store import Store

_MOST_FREE_SHARE = 0.4
_SMALL_FILE_BLOCKS = 256


class Draft:
    """Hold the writer lock while it lives.

    Every commit in it leaves rows and coverage in step. So a draft that was cut short is taken up
    again by the next run with the same `purpose`, unless it is damaged or its base has changed.
    `prepare` is called once in a draft's life, while it still holds just what was published.
    """

    def __init__(
        self,
        project: Path,
        state: Path,
        purpose: str = "",
        prepare: Callable[[Store], None] = lambda store: None,
    ) -> None:
        self._snapshots = Snapshots(project, state)
        self._folder = state / "draft"
        self._path = self._folder / "draft.duckdb"
        self._label = self._folder / "purpose.txt"
        self._snapshots.make_ready()
        self._reported: pa.Table | None = None
        label = f"{self._snapshots.identity}\n{purpose}".encode()
        resumed = self._reopen(label)
        self.is_resumed = resumed is not None
        try:
            self._connection = resumed or self._start_afresh(label, prepare)
        except BaseException:
            self._remove()
            raise
        self.store = Store(self._connection)
        if self.is_resumed:
            # A run that died while publishing has already written that it published.
            begun = datetime.fromtimestamp(self._label.stat().st_mtime, UTC).replace(tzinfo=None)
            self.store.execute("UPDATE runs SET published_at = NULL WHERE started_at >= ?", begun)

    def take_in_reported(self) -> None:
        """Make reported_risk hold all that has been published, and nothing else."""
        # A run that died while publishing has left its figures. One that was rolled back also
        # counts as unpublished, and gets its rows again from the copy.
        unpublished = "SELECT run_id FROM runs WHERE published_at IS NULL"
        known = self._snapshots.reported.gather(self._reported)
        with self.store.transaction():
            if self.is_resumed:
                self.store.execute(f"DELETE FROM reported_risk WHERE run_id IN ({unpublished})")
            if known and not is_same_log(known, self._reported):
                enter(self._connection, known)

    def publish(self) -> None:
        # Rows still in the write-ahead log would be left behind, and close() hides its errors.
        self._connection.execute("CHECKPOINT")
        finished = self._compacted() if self._is_bloated() else self._path
        reported = reported_rows(self._connection)
        self._connection.close()
        draft_folder.bring_home(self._folder)
        self._label.unlink()
        try:
            self._snapshots.publish(finished, reported)
        except DamageError as error:
            self._remove()
            raise DamageError(
                f"The run's draft in {self._folder} was damaged on the disk ({error}). The "
                "published warehouse is unchanged. Check the disk, and run again."
            ) from error
        self._remove()

    def set_aside(self) -> None:
        """Close the draft, and keep what it has committed for the next run."""
        self._connection.close()
        with suppress(OSError):  # The next run finds it where it is.
            draft_folder.bring_home(self._folder)

    def discard(self) -> None:
        self._connection.close()
        self._remove()

    def _reopen(self, label: bytes) -> duckdb.DuckDBPyConnection | None:
        if not (self._label.exists() and self._label.read_bytes() == label and self._path.exists()):
            return None
        connection = None
        try:
            verify(self._path)
            draft_folder.make_writable(self._folder)
            connection = connect_for_writing(self._path)
            connection.execute("FROM warehouse_format")
        except (WarehouseError, duckdb.Error):
            if connection is not None:
                connection.close()
            return None
        return connection

    def _start_afresh(
        self, label: bytes, prepare: Callable[[Store], None]
    ) -> duckdb.DuckDBPyConnection:
        self._remove()
        self._folder.mkdir(parents=True)
        draft_folder.make_writable(self._folder)
        if self._snapshots.published.exists():
            clone(self._snapshots.published, self._path)
        connection = connect_for_writing(self._path)
        try:
            self._reported = reported_rows(connection)
            apply_schema(connection)
            prepare(Store(connection))
        except BaseException:
            connection.close()
            raise
        self._label.write_bytes(label)
        return connection

    def _is_bloated(self) -> bool:
        """A rebuild frees blocks that DuckDB reuses, but never hands back to the disk."""
        [(total, free)] = self._connection.execute(
            "SELECT total_blocks, free_blocks FROM pragma_database_size() WHERE total_blocks > 0"
        ).fetchall()
        return total > _SMALL_FILE_BLOCKS and free > _MOST_FREE_SHARE * total

    def _compacted(self) -> Path:
        compact = self._path.with_name("compact.duckdb")
        for leftover in self._folder.glob("compact.*"):
            leftover.unlink()
        attach(self._connection, compact, "compact", f"STORAGE_VERSION '{OLDEST_STORAGE}'")
        self._connection.execute(
            "COPY FROM DATABASE draft TO compact; CHECKPOINT compact; DETACH compact"
        )
        return compact

    def _remove(self) -> None:
        # The label goes first, so that half a draft is never taken for a whole one.
        self._label.unlink(missing_ok=True)
        draft_folder.remove(self._folder)
