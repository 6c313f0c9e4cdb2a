"""Writing files so that a crash loses nothing."""

import hashlib
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

_FICLONE = 0x40049409


def flush(path: Path) -> None:
    if os.name == "posix" or path.is_file():
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def clone(path: Path, copy: Path) -> None:
    """Btrfs and XFS can share the file's blocks until they change. Elsewhere it is copied."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError), path.open("rb") as source, copy.open("wb") as target:
            fcntl.ioctl(target, _FICLONE, source.fileno())
            return
    shutil.copyfile(path, copy)


def keep_copy(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(path, copy)
    flush(copy)
    flush(copy.parent)
