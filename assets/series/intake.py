"""Takes a file of series into its record, or holds it if it seems to be the wrong one."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal

import pandas as pd

from assets.engine.stage import Context
from assets.files.grid import MAX_BYTES
from assets.series.history import (
    KEY,
    Coding,
    SeriesFile,
    has_vintages,
    is_monthly,
    on_month_ends,
    unlike,
    with_delivery,
)
from assets.settings.section import Section
from warehouse.declarations import Table
from warehouse.record import APPLIED, REPLACED, Record, Revision, columns_of
from warehouse.tables.record import SERVED_SERIES

_COLUMNS = columns_of(SERVED_SERIES)
_CHOICES = {"sheet", "column", "columns", "exclude"}


def origin_of(settings: Section, path: str) -> str:
    """The file, and the settings that choose among its contents."""
    choices = settings.model_dump(include=_CHOICES, exclude_defaults=True, mode="json")
    return " ".join([path, *(f"({key} = {value})" for key, value in choices.items())])


def digest_of(paths: Sequence[Path], settings: Section) -> str | None:
    """Of the files and of how they are read. None if one is unfit, which the reader explains."""
    digest = hashlib.sha256(settings.model_dump_json().encode())
    try:
        for path in paths:
            if not path.is_file() or path.stat().st_size > MAX_BYTES:
                return None
            digest.update(path.read_bytes())
    except OSError:
        return None
    return digest.hexdigest()[:16]


class SeriesRecord:
    def __init__(
        self, context: Context, name: str, content: Literal["predictors", "factors"], origin: str
    ) -> None:
        self._record = Record(context.store, name, content)
        self._name, self._origin, self._run_id = name, origin, context.run_id
        self._are_revised = content == "predictors"

    @cached_property
    def _history(self) -> pd.DataFrame:
        return self._record.history(SERVED_SERIES)[_COLUMNS].astype(
            {"transform": float, "is_used": bool}
        )

    @property
    def in_use(self) -> pd.DataFrame:
        """The latest version of each value, with any delivery that has been taken in."""
        return self._history[self._history["is_used"]]

    def ends_with(self, digest: str | None) -> bool:
        """Whether these very files were the last to come in, and so need no reading."""
        last = self._record.deliveries.tail(1)
        return bool((last["verdict"].isin([APPLIED, REPLACED]) & (last["digest"] == digest)).any())

    def take_in(
        self, file: SeriesFile, coding: Coding, digest: str | None = None
    ) -> tuple[dict[Table, pd.DataFrame], str | None]:
        """The rows to add to the record, and why the file is held if it is."""
        known, served = self.in_use, file.rows.assign(is_used=True)
        if is_monthly(served) or (is_monthly(served) is None and is_monthly(known)):
            served = on_month_ends(served)
        description = {
            "origin": self._origin,
            "first_date": served["date"].min(),
            "last_date": served["date"].max(),
            "is_unended": file.unended is not None,
            "digest": digest,
        }
        if refusal := self._refusal(served, file.unended):
            waiting = served[:0]
            for held in self._record.open_holds.tail(1).itertuples():
                waiting = self._record.delivered(SERVED_SERIES, held.loaded_at)
            revision, description["detail"] = Revision(waiting, served, served), refusal
        else:
            revision = Revision(self._history, self._with(served, coding), served)
            self._history = revision.history
        return self._record.entry({SERVED_SERIES: revision}, self._run_id, **description), refusal

    def _with(self, served: pd.DataFrame, coding: Coding) -> pd.DataFrame:
        """Where the settings name another file, only the series that it bears out carry on."""
        known, last = self._history, self._record.last_applied
        used = set(served["series"].unique())
        if last is None or last.origin == self._origin:
            used |= set(self.in_use["series"].unique())
        elif _change_of_form(known, served):
            known = known[:0]
        else:
            known = known[~known["series"].isin(unlike(known, served))]
        known, served = known.drop(columns="is_used"), served.drop(columns="is_used")
        rows = with_delivery(known, served, coding, self._are_revised)
        return rows.assign(is_used=rows["series"].isin(used))

    def _refusal(self, served: pd.DataFrame, unended: str | None) -> str | None:
        known, last = self.in_use, self._record.last_applied
        if last is None or last.origin != self._origin:
            return None
        # Some programs never end their last line, so it counts only where this one did before.
        if unended and not last.is_unended and _has_lost_its_end(known, served):
            return (
                f"{unended} has no line end, and the file lacks dates or digits that it had, so "
                "the copy seems cut off. Copy it again or, if it is whole, end its last line."
            )
        is_known = known["series"].isin(served["series"].unique()).any()
        change = _change_of_form(known, served) if is_known else "has none of the series on record"
        if change:
            return (
                f"{self._origin} {change}. Put the right file back or, to start again from this "
                f'one, run `tailmill forget "{self._name}"`.'
            )
        return None


def _change_of_form(known: pd.DataFrame, served: pd.DataFrame) -> str | None:
    """What keeps a file from continuing the history."""
    if has_vintages(known) != has_vintages(served):
        return f"has {'gained' if has_vintages(served) else 'lost'} its vintages"
    if {is_monthly(known), is_monthly(served)} == {True, False}:
        return "has changed between daily and monthly rows"
    return None


def _has_lost_its_end(known: pd.DataFrame, served: pd.DataFrame) -> bool:
    """`served` is in the order of the file."""
    end = served.tail(1).merge(known, on=KEY, suffixes=("", "_before"))
    is_altered = (end["value"] != end["value_before"]).any()
    return bool(is_altered or served["date"].max() < known["date"].max())
