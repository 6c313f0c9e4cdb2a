"""Reads what is new in a book's folder of statements."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from pathlib import Path

import pandas as pd

from assets.books.statements.reading import read_statement
from assets.books.statements.stated import Stated
from assets.errors import SourceError
from assets.files.formats import file_version, opening
from assets.settings.books import StatementOptions

MOST_FILES = 50_000
_NOT_STATEMENTS = (".pdf", ".md", ".tmp", ".part", ".crdownload", ".bak", ".log", ".lock")
_Pick = Callable[[Sequence[Stated]], list[Stated]]


def statement_files(folder: Path) -> list[Path]:
    """Those in its subfolders too, such as one for each year."""
    with opening(folder):
        next(folder.iterdir(), None)  # A walk is silent about a folder that cannot be read.
        files = [
            file
            for file in sorted(folder.rglob("*"))
            if file.suffix.lower() not in _NOT_STATEMENTS
            and not any(map(_is_hidden, file.parts[len(folder.parts) :]))
            and file.is_file()
        ]
    if len(files) > MOST_FILES:
        raise SourceError(
            f"{folder} has over {MOST_FILES:,} files. Move the old ones away: they stay on record."
        )
    return files


def read_folder(
    folder: Path, options: StatementOptions, pick: _Pick, known: pd.DataFrame, settings: str
) -> tuple[list[Stated], pd.DataFrame]:
    """The rows of each date that a new or changed file gives, and the new statement_files.

    `pick` takes the book's accounts, and `settings` is all that the reading depends on.
    """
    paths = {file.relative_to(folder).as_posix(): file for file in statement_files(folder)}
    digests = {name: _digest(path, settings) for name, path in paths.items()}
    spans = {
        name: (first.date(), last.date())
        for name, digest, first, last in known.itertuples(index=False)
        if digests.get(name) == digest
    }
    read = {}
    for name in [name for name in paths if name not in spans]:
        rows = _rows(paths[name], name, options)
        spans[name] = (min(row.date for row in rows), max(row.date for row in rows))
        read[name] = pick(rows)
    days = {row.date for rows in read.values() for row in rows}
    for name, (first, last) in spans.items():
        if name not in read and any(first <= day <= last for day in days):
            rows = _rows(paths[name], name, options)
            read[name] = [row for row in pick(rows) if row.date in days]
    files = [(name, digests[name], *spans[name]) for name in paths]
    return _merged(folder, read), pd.DataFrame(files, columns=known.columns)


def _rows(path: Path, name: str, options: StatementOptions) -> list[Stated]:
    """Each account may have a subfolder, with files named alike."""
    subfolder = name.removesuffix(path.name)
    rows = read_statement(path, options, is_in_folder=True).rows.values()
    return [row._replace(place=f"{subfolder}{row.place}") for row in rows]


def _is_hidden(name: str) -> bool:
    return name.lower().startswith((".", "~$", "readme", "thumbs.db", "desktop.ini"))


def _digest(path: Path, settings: str) -> str:
    with opening(path):
        content = _hash(path, file_version(path))
    return hashlib.sha256(content + settings.encode()).hexdigest()[:16]


@lru_cache(maxsize=MOST_FILES)
def _hash(path: Path, version: tuple[int, ...]) -> bytes:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").digest()


def _merged(folder: Path, read: dict[str, list[Stated]]) -> list[Stated]:
    """Files of one date may be of different accounts, or be copies."""
    given: dict[date, dict[str | None, dict[str, list[Stated]]]] = defaultdict(dict)
    for name, rows in sorted(read.items()):
        for row in rows:
            given[row.date].setdefault(row.account, {}).setdefault(name, []).append(row)
    merged = []
    for day, accounts in given.items():
        for account, files in accounts.items():
            (first, rows), *others = files.items()
            rivals = [name for name, own in others if _content(own) != _content(rows)]
            if account is None:
                rivals += [n for own in accounts.values() for n in own if n not in files]
            if rivals:
                raise SourceError(
                    f"{folder}: {first} and {rivals[0]} both give {day}, and they differ. Remove "
                    "the wrong one."
                )
            merged += rows
    return merged


def _content(rows: list[Stated]) -> list[str]:
    return sorted(repr(row._replace(place=None)) for row in rows)
