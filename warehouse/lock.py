"""One writer at a time, by a lock that the operating system frees when its holder dies."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from warehouse.errors import WarehouseError


@contextmanager
def writer_lock(
    folder: Path, holder: str, wait_seconds: float, on_wait: Callable[[str], None]
) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "writer.lock", thread_local=False)
    nameplate = folder / "writer.txt"
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait(f"Waiting for {_read(nameplate)} to finish.")
        try:
            lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise WarehouseError(
                f"Gave up after {wait_seconds:g} s: the warehouse is being written by "
                f"{_read(nameplate)}. Try again later, or raise operations.lock_wait_seconds."
            ) from None
    try:
        since = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
        nameplate.write_text(f"{holder} (process {os.getpid()}, since {since})", encoding="utf-8")
        yield
    finally:
        lock.release()


def _read(nameplate: Path) -> str:
    try:
        return nameplate.read_text(encoding="utf-8") or "another run"
    except OSError:
        return "another run"


def is_being_written(folder: Path) -> bool:
    path = folder / "writer.lock"
    try:
        with FileLock(path, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # A reader without write access cannot tell.
        return False
