"""The published warehouse: a link to the newest of a few read-only snapshots."""

import os
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from warehouse.connection import PUBLISHED_NAME
from warehouse.errors import WarehouseError

SNAPSHOTS_KEPT = 3


class Snapshots:
    """Hold the writer lock to change anything here."""

    def __init__(self, project: Path, state: Path) -> None:
        self.published = project / PUBLISHED_NAME
        self._folder = state / "snapshots"

    @property
    def identity(self) -> str:
        """Changes whenever the published file does."""
        if not (self.published.is_symlink() or self.published.exists()):
            return "none"
        try:
            stat = self.published.stat()
        except FileNotFoundError:
            raise WarehouseError(
                f"{self.published} points to a snapshot that is gone. Run `tailmill rollback`, "
                "or delete the link to build a new warehouse."
            ) from None
        return f"{stat.st_size} {stat.st_mtime_ns}"

    def publish(self, finished: Path) -> None:
        """Move a closed database in. Until the last step, the old one stays published."""
        flush(finished)
        self._folder.mkdir(exist_ok=True)
        for unpublished in self._newer_than_published():
            _remove(unpublished)
        # A name is never reused: DuckDB serves a path that it has open from memory.
        snapshot = self._folder / f"warehouse_{datetime.now(UTC):%Y%m%dT%H%M%S_%f}.duckdb"
        finished.replace(snapshot)
        snapshot.chmod(0o444)
        flush(self._folder)
        self._point_at(snapshot)
        for old in [path for path in self._all() if path != snapshot][: 1 - SNAPSHOTS_KEPT]:
            _remove(old)

    def roll_back(self) -> Path:
        """Publish the snapshot before the current one."""
        current = self._current()
        earlier = [path for path in self._all() if current is None or path < current]
        if not earlier:
            raise WarehouseError(f"There is no earlier snapshot in {self._folder}.")
        self._point_at(earlier[-1])
        return earlier[-1]

    def _all(self) -> list[Path]:
        return sorted(self._folder.glob("warehouse_*.duckdb"))

    def _current(self) -> Path | None:
        if self.published.is_symlink():
            return self._folder / self.published.readlink().name
        with suppress(FileNotFoundError):
            return self._folder / (self._folder / "copied.txt").read_text(encoding="utf-8")
        return None

    def _newer_than_published(self) -> list[Path]:
        """Left by a killed run or by a rollback. A later rollback must not land on one."""
        current = self._current()
        return [path for path in self._all() if current is not None and path > current]

    def _point_at(self, snapshot: Path) -> None:
        staged = self._folder.with_name("next_warehouse")
        staged.unlink(missing_ok=True)
        try:
            # Relative, so that the project folder can be moved.
            staged.symlink_to(snapshot.relative_to(self.published.parent))
        except OSError:
            shutil.copyfile(snapshot, staged)
            flush(staged)
        try:
            staged.replace(self.published)
        except PermissionError as error:
            raise WarehouseError(
                f"Cannot replace {self.published}: {error}. Close the programs that have it open."
            ) from error
        if not self.published.is_symlink():
            (self._folder / "copied.txt").write_text(snapshot.name, encoding="utf-8")
        # Left by someone who opened the file for writing; it belongs to the file just replaced.
        self.published.with_name(PUBLISHED_NAME + ".wal").unlink(missing_ok=True)
        flush(self.published.parent)


def flush(path: Path) -> None:
    if os.name == "posix" or path.is_file():
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _remove(snapshot: Path) -> None:
    with suppress(OSError):  # Still open on Windows; a later run removes it.
        snapshot.chmod(0o644)
        snapshot.unlink()
