"""Notices an account whose statement has not come, which must not pass for flat."""

from collections.abc import Mapping
from datetime import date
from typing import Final

from assets.books.statements.stated import Stated, file_of

MISSING: Final = "the statement of account "
"""Begins the name of the row that stands for one."""


def with_missing_accounts(
    days: Mapping[date, list[Stated]], are_named: bool
) -> dict[date, list[Stated]]:
    """An account that has left a file which it shared is flat, unless the settings name it."""
    files: dict[str, str] = {}  # By account, where it was last given.
    held: set[str] = set()
    whole = {}
    for day, rows in days.items():
        given = {row.account: file_of(row.place) for row in rows}
        came = {*given.values(), *(files[one] for one in given if one in files)}
        missing = [] if None in given else sorted(held - given.keys())
        missing = [one for one in missing if are_named or files[one] not in came]
        whole[day] = rows + [Stated(f"{MISSING}{account}", day) for account in missing]
        files = {one: files[one] for one in missing} | {a: f for a, f in given.items() if a}
        held = {*missing, *(row.account for row in rows if row.account and row.extent)}
    return whole
