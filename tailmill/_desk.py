"""A project folder from Python: the same things as the commands do."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailmill._arguments import by_name, day, level, number
from tailmill._errors import TailmillError, plain_errors
from tailmill._queries import answer
from tailmill._result import Shown, without_routine

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection

    from assets.books.trades import Trade


@dataclass(frozen=True, repr=False)
class Status(Shown):
    """How a project stands, as `tailmill status` has it."""

    through: date | None
    """The last date with results."""
    attention: Sequence[str]
    """What someone must act on, the most important first."""
    ok: bool
    """False where `tailmill status` exits with 1."""

    def _parts(self) -> list[str | pd.DataFrame]:
        verdict = "Needs attention:" if self.attention else "Nothing needs attention."
        return [f"Built through {self.through}. {verdict}", *(f"- {a}" for a in self.attention)]


@dataclass(frozen=True, repr=False, eq=False)
class WhatIf(Shown):
    """A book before and after trades that have not been made."""

    book: str
    date: date
    """The close at which it is valued."""
    currency: str
    risk: pd.DataFrame
    """Columns tail_prob, var_before, var_after, es_before, es_after and status, in money."""
    limits: pd.DataFrame
    """The limits of the book and of those that include it, with their states before and after."""
    hedge_lots: int | None
    """The lots of the hedge that leave the least ES. A negative number is a sale."""

    def _parts(self) -> list[str | pd.DataFrame]:
        parts = [f"{self.book} at the close of {self.date}, in {self.currency}."]
        if self.hedge_lots is not None:
            parts.append(f"The best hedge is {self.hedge_lots:+,} lots.")
        shown = ["symbol", "name", "allowed", "used_before", "used_after"]
        shown += ["state_before", "state_after", "is_doubtful_after"]
        limits = [] if self.limits.empty else [self.limits[shown]]
        return [*parts, without_routine(self.risk), *limits]


class Desk:
    """A project folder. Each call sees its newest published warehouse, and never blocks a run."""

    def __init__(self, folder: str | PathLike[str] | None = None) -> None:
        from assets.project import Project

        if folder is not None and (file := Path(folder).expanduser()).is_file():
            raise TailmillError(
                f"{file} is a file. Pass the project's folder, {str(file.parent)!r}."
            )
        self._project = Project.find(None if folder is None else Path(folder))
        if not self._project.warehouse_file.exists():
            with plain_errors():
                self._project.read_settings_text()

    @property
    def folder(self) -> Path:
        """The project's folder, as an absolute path."""
        return self._project.folder

    def sql(self, query: str, *parameters: Any) -> pd.DataFrame:
        """Query the warehouse, read-only. `parameters` fill the query's question marks."""
        with self._published() as warehouse:
            return answer(warehouse, query, parameters)

    def what_if(
        self,
        book: str,
        *,
        lots: Mapping[str, float | tuple[float, float]] | None = None,
        amounts: Mapping[str, float] | None = None,
        hedge: str | None = None,
        tail_prob: float | None = None,
    ) -> WhatIf:
        """What trades would do to a book's risk and limits. Nothing is changed.

        Args:
            book: Its name in the settings.
            lots: Lots to add, by contract, such as `{"CLZ4": -10}`. An option that the book does
                not hold needs its premium too, as in `{"CLZ4 75 C": (10, 1.72)}`.
            amounts: Money to add, by market, in the book's currency.
            hedge: A contract, of which to find the whole number of lots that leaves the least ES.
            tail_prob: The level of the ES to hedge. By default the one nearest to 0.025.
        """
        from assets.books.trades import Trade
        from assets.books.what_if import what_if
        from warehouse.store import Store

        trades = _trades({} if lots is None else lots, {} if amounts is None else amounts)
        if not (hedge is None or isinstance(hedge, str)):
            raise TailmillError(f"hedge is {hedge!r}. Pass one contract, as in hedge='CLZ4'.")
        if not (trades or hedge):
            raise TailmillError("Pass a trade, as in lots={'CLZ4': -10}, or amounts= or hedge=.")
        if tail_prob is not None and not hedge:
            raise TailmillError(
                "tail_prob is the level to hedge. Pass hedge= too, or leave it out."
            )
        with self._published() as warehouse:
            project, wanted = self._project, Trade(hedge, 1) if hedge else None
            settings = project.read_settings()
            found = what_if(
                settings, self.folder, Store(warehouse), book, trades, wanted, level(tail_prob)
            )
        hedge_lots = None if found.hedge is None else int(found.hedge.size)
        limits = found.limits.reset_index(drop=True)
        return WhatIf(book, found.day, found.currency, found.risk, limits, hedge_lots)

    def nightly(self, date: date | str | None = None) -> Status:
        """Catch up every missing or restated day to `date`, by default today.

        Like the command, it refreshes the report and sends any alert.

        Raises:
            TailmillError: If the run failed, or if it published but a source could not be loaded.
        """
        from pipelines import launch

        with self._running():
            launch.nightly(self._project, day(date, "date"))
        return self.status()

    def backfill(
        self,
        start: date | str | None = None,
        end: date | str | None = None,
        groups: str | Sequence[str] = (),
    ) -> Status:
        """Build what is missing up to `end`, and recompute from `start` if that is given.

        `groups` chooses asset groups, which bring their upstream. It raises as `nightly` does.
        """
        from pipelines import launch

        with self._running():
            chosen = [groups] if isinstance(groups, str) else groups
            launch.backfill(self._project, day(start, "start"), day(end, "end"), chosen)
        return self.status()

    def status(self) -> Status:
        """Whether anything needs attention."""
        from pipelines import health
        from pipelines.alerts.undelivered import read_undelivered, undelivered_lines
        from warehouse.snapshots import Snapshots

        project = self._project
        with self._published() as warehouse:
            Snapshots(project.folder, project.state_folder).require_sound()
            standing = health.standing(project, warehouse, health.failed_run(project))
        standing = standing.with_faults(undelivered_lines(read_undelivered(project)))
        return Status(standing.through, standing.attention, not standing.is_failing)

    def report(self, date: date | str | None = None) -> Path:
        """Write the morning report, by default for the latest date, and give its path."""
        from pipelines.report import write_report

        with plain_errors():
            return write_report(self._project, day(date, "date"))

    def __repr__(self) -> str:
        return f"tailmill.open({str(self.folder)!r})"

    @contextmanager
    def _published(self) -> Iterator[DuckDBPyConnection]:
        from assets.published import open_published

        with plain_errors(), open_published(self._project) as warehouse:
            yield warehouse

    @contextmanager
    def _running(self) -> Iterator[None]:
        from pipelines.health.sources import source_failures

        with plain_errors(), warnings.catch_warnings():
            # Dagster cannot close its own event loop inside a notebook's, and does not need to.
            warnings.filterwarnings("ignore", "coroutine .*shutdown_asyncgens")
            yield
        with self._published() as warehouse:
            if failures := source_failures(warehouse):
                raise TailmillError("\n".join(["The run is published, but:", *failures]))


def open(folder: str | PathLike[str] | None = None) -> Desk:
    """Open a project: this folder, else the one in `TAILMILL_PROJECT`, else the current one."""
    return Desk(folder)


def _trades(lots: Any, amounts: Any) -> list[Trade]:
    from assets.books.trades import Trade

    trades = [
        Trade(name, number(size, f"amounts[{name!r}]"), "amount")
        for name, size in by_name(amounts, "amounts").items()
    ]
    for name, given in by_name(lots, "lots").items():
        has_mark = isinstance(given, tuple | list) and len(given) == 2
        mark = number(given[1], f"The premium of {name}") if has_mark else None
        size = number(given[0] if has_mark else given, f"lots[{name!r}]")
        trades.append(Trade(name, size, "lots", mark))
    return trades
