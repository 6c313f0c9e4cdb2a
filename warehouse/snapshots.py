"""All or nothing: a run writes a private copy, which becomes the warehouse by one link swap."""

import os
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from warehouse.connection import PUBLISHED_NAME, connect_for_writing
from warehouse.schema import apply_schema
from warehouse.store import Store

SNAPSHOTS_KEPT = 3


class Draft:
    """A private copy of the published warehouse. Hold the writer lock while it lives."""

    def __init__(self, project: Path, state: Path) -> None:
        self._published = project / PUBLISHED_NAME
        self._snapshots = state / "snapshots"
        self._path = state / "draft.duckdb"
        self._snapshots.mkdir(parents=True, exist_ok=True)
        self._remove_files()
        if self._published.is_symlink() or self._published.exists():
            shutil.copyfile(self._published, self._path)
        self._connection = connect_for_writing(self._path)
        try:
            apply_schema(self._connection)
        except BaseException:
            self.discard()
            raise
        self.store = Store(self._connection)

    def publish(self) -> None:
        # Rows still in the write-ahead log would be left behind, and close() hides its errors.
        self._connection.execute("CHECKPOINT")
        self._connection.close()
        _flush(self._path)
        # A name is never reused: DuckDB serves a path it has open from memory.
        snapshot = self._snapshots / f"warehouse_{datetime.now(UTC):%Y%m%dT%H%M%S_%f}.duckdb"
        self._path.replace(snapshot)
        snapshot.chmod(0o444)
        _flush(self._snapshots)
        self._point_at(snapshot)
        self._prune(keep=snapshot)

    def discard(self) -> None:
        """Drop whatever has not been published."""
        self._connection.close()
        self._remove_files()

    def _point_at(self, snapshot: Path) -> None:
        link = self._path.with_name("next_link")
        link.unlink(missing_ok=True)
        # Relative, so that the project folder can be moved.
        link.symlink_to(snapshot.relative_to(self._published.parent))
        link.replace(self._published)
        _flush(self._published.parent)

    def _prune(self, keep: Path) -> None:
        older = sorted(set(self._snapshots.glob("warehouse_*.duckdb")) - {keep}, reverse=True)
        for snapshot in older[SNAPSHOTS_KEPT - 1 :]:
            with suppress(OSError):  # Still open on Windows; a later run removes it.
                snapshot.unlink()

    def _remove_files(self) -> None:
        self._path.unlink(missing_ok=True)
        self._path.with_name(self._path.name + ".wal").unlink(missing_ok=True)


def _flush(path: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
