"""The published warehouse: a link to one of a few read-only snapshots, each verified."""

import re
import shutil
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.connection import PUBLISHED_NAME, damage_message
from warehouse.disk import digest, flush
from warehouse.errors import DamageError, WarehouseError
from warehouse.integrity import is_warehouse, published_at, verify

if TYPE_CHECKING:
    import pyarrow as pa

    from warehouse.reported import ReportedCopy

SNAPSHOTS_KEPT = 3

_STAMP = "%Y%m%dT%H%M%S_%f"
_NAME = re.compile(r"warehouse_(\d{8}T\d{6}_\d{6})(_adopted_\w+)?\.duckdb")


class Snapshots:
    """Hold the writer lock to change anything here.

    A snapshot is named for the time of its contents. Those later than the published one were left
    by a rollback, a restore or a killed run: none is gone back to, and the next run removes them.
    """

    def __init__(self, project: Path, state: Path) -> None:
        self.published = project / PUBLISHED_NAME
        self._folder = state / "snapshots"
        self._record = self._folder / "current.txt"

    @property
    def identity(self) -> str:
        """Changes whenever the published file does."""
        if not self.published.exists():
            return "none"
        stat = self.published.stat()
        return f"{stat.st_size} {stat.st_mtime_ns}"

    @property
    def reported(self) -> "ReportedCopy":
        # Imported here, since it would slow down the start of every query.
        from warehouse.reported import ReportedCopy

        return ReportedCopy(self._folder.parent, [self.published, *filter(None, [self._current()])])

    def damage(self) -> str | None:
        """What is wrong with the published file, with the remedy. It needs no lock."""
        if not (self.published.is_symlink() or self.published.exists()):
            return None
        cause = _damage(self.published.resolve())
        return cause and damage_message(self.published, cause)

    def require_sound(self) -> None:
        if damage := self.damage():
            raise DamageError(damage)

    def make_ready(self) -> None:
        """Before a draft is made: adopt a file that was put back, and refuse a damaged one."""
        current = self._current()
        if not (current and self._shows(current) and _is_as_written(current)):
            self.adopt_put_back()
            self.require_sound()

    def unseen(self) -> list[Path]:
        """The other snapshots, but for those that the run which wrote the published one found."""
        published = self.published.resolve()
        others = [path for path in sorted(self._folder.glob("*.duckdb")) if path != published]
        if not (_is_a_runs(published) and published.parent == self._folder.resolve()):
            return others
        return [path for path in others if not (_is_a_runs(path) and path.name < published.name)]

    def publish(self, finished: Path, reported: "pa.Table | None" = None) -> None:
        """Verify a closed database and move it in. Until the link moves, the old one stays.

        `reported` is its reported_risk, if that is at hand.
        """
        verify(finished)
        known, current = self._all(), self._current()
        # Later than all others, even if the clock has been set back.
        moment = max([_now(), *(_moment(path) + timedelta(microseconds=1) for path in known)])
        snapshot = self._move_in(finished, f"{moment:{_STAMP}}")
        earlier = known if current is None else [*self._before(current), current]
        for abandoned in set(known) - set(earlier):
            _remove(abandoned)
        self._point_at(snapshot)
        self.reported.gather(reported)
        _prune(earlier)

    def adopt(self, verified: Path) -> Path:
        """Move in a warehouse from elsewhere, and publish it. No snapshot is removed."""
        with self.reported.completed(verified) as complete:
            snapshot = self._move_in(complete, _adopted(published_at(verified) or _now()))
        self._point_at(snapshot)
        return snapshot

    def adopt_put_back(self) -> Path | None:
        """If the user has put a file in the published one's place, make it a snapshot."""
        if not self._is_put_back():
            return None
        self.require_sound()
        if not is_warehouse(self.published.resolve()) and self._all():
            raise WarehouseError(
                f"{self.published} is not a Tailmill warehouse. Move it out of the project. Then "
                "run `tailmill rollback` to publish the last snapshot."
            )
        self._folder.mkdir(parents=True, exist_ok=True)
        copy = self._folder / "adopting"
        try:
            shutil.copyfile(self.published, copy)
            verify(copy)
            return self.adopt(copy)
        finally:
            copy.unlink(missing_ok=True)

    def roll_back(self) -> list[Path]:
        """Publish the last sound snapshot before the current one. Gives the damaged ones passed."""
        # A link to a damaged file can go, since that overwrites nothing.
        is_bad_link = self.published.is_symlink() and self.damage()
        if not is_bad_link and (adopted := self.adopt_put_back()):
            raise WarehouseError(
                f"Nothing was rolled back: {self.published} is a file that was put there by hand. "
                f"It stays published, as the snapshot {adopted}. To go back from it, run "
                "`tailmill rollback` again."
            )
        current = self._current()
        candidates = self._all() if current is None else self._before(current)
        if current is not None and current.exists() and not self._shows(current):
            candidates.append(current)
        damaged: list[Path] = []
        for snapshot in reversed(candidates):
            if not _damage(snapshot):
                self._go_back_to(snapshot)
                return damaged
            damaged.append(snapshot)
        problem = (
            f"There is no earlier snapshot in {self._folder}{' that is sound' * bool(damaged)}."
        )
        remedy = "Run `tailmill restore FILE` with a backup"
        if self.damage():
            remedy += f", or delete {self.published} and run `tailmill backfill` to build it anew"
        raise WarehouseError(f"{problem} {remedy}.")

    def _go_back_to(self, snapshot: Path) -> None:
        """Or to a copy of the same date, if it lacks figures that have been reported since."""
        with self.reported.completed(snapshot) as complete:
            if complete != snapshot:
                snapshot = self._move_in(complete, _adopted(_moment(snapshot)))
        self._point_at(snapshot)

    def _all(self) -> list[Path]:
        return sorted(path for path in self._folder.glob("*.duckdb") if _NAME.fullmatch(path.name))

    def _before(self, snapshot: Path) -> list[Path]:
        return [path for path in self._all() if _moment(path) < _moment(snapshot)]

    def _current(self) -> Path | None:
        """The snapshot last published, whatever has become of it or of the link."""
        names = [self.published.readlink().name] if self.published.is_symlink() else []
        with suppress(FileNotFoundError):
            names.append(self._record.read_text(encoding="utf-8", errors="replace"))
        return next((self._folder / name for name in names if _NAME.fullmatch(name)), None)

    def _shows(self, snapshot: Path) -> bool:
        if not (self.published.exists() and snapshot.exists()):
            return False
        if self.published.is_symlink():
            return self.published.samefile(snapshot)
        return digest(self.published) == digest(snapshot)

    def _is_put_back(self) -> bool:
        if not self.published.exists():
            return False
        current = self._current()
        if current is None or not self._shows(current):
            return True
        # A copy that was made through the link has overwritten the snapshot with an earlier one.
        if _is_as_written(current) or not (earlier := self._before(current)):
            return False
        with suppress(DamageError):
            verify(current)
            return (published_at(current) or datetime.max) <= _moment(earlier[-1])
        return False

    def _move_in(self, verified: Path, stamps: str) -> Path:
        flush(verified)
        self._folder.mkdir(parents=True, exist_ok=True)
        snapshot = self._folder / f"warehouse_{stamps}.duckdb"
        verified.replace(snapshot)
        snapshot.chmod(0o444)
        _digest_file(snapshot).write_text(digest(snapshot), encoding="ascii")
        flush(self._folder)
        return snapshot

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
        self._record.write_text(snapshot.name, encoding="utf-8")
        # Left by someone who opened the file for writing; it belongs to the file just replaced.
        self.published.with_name(PUBLISHED_NAME + ".wal").unlink(missing_ok=True)
        flush(self.published.parent)


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _moment(snapshot: Path) -> datetime:
    return datetime.strptime(_NAME.sub(r"\1", snapshot.name), _STAMP)


def _is_a_runs(snapshot: Path) -> bool:
    return bool(_NAME.fullmatch(snapshot.name)) and "_adopted_" not in snapshot.name


def _adopted(moment: datetime) -> str:
    # A name is never reused: DuckDB serves a path that it has open from memory.
    return f"{moment:{_STAMP}}_adopted_{_now():{_STAMP}}"


def _digest_file(snapshot: Path) -> Path:
    return snapshot.with_suffix(".sha256")


def _is_as_written(snapshot: Path) -> bool:
    """Several times quicker than reading every value."""
    try:
        return _digest_file(snapshot).read_bytes() == digest(snapshot).encode()
    except OSError:
        return False


def _damage(path: Path) -> str | None:
    if not path.exists():
        return "the snapshot that it points to is gone"
    try:
        if not _is_as_written(path):
            verify(path)
    except DamageError as error:
        return str(error)
    return None


def _prune(earlier: list[Path]) -> None:
    """Damaged snapshots do not count among those kept, so they never push out a sound one."""
    wanted = SNAPSHOTS_KEPT - 1
    while wanted and len(earlier) > wanted:
        newest = earlier.pop()
        with suppress(WarehouseError):  # The run has published, and must not fail now.
            wanted -= not _damage(newest)
    if not wanted:
        for old in earlier:
            _remove(old)


def _remove(snapshot: Path) -> None:
    with suppress(OSError):  # Still open on Windows; a later run removes it.
        snapshot.chmod(0o644)
        snapshot.unlink()
        _digest_file(snapshot).unlink()
