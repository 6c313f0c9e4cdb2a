"""The terms in which a stage of the pipeline is declared."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from assets.engine.acceptances import Acceptance
from assets.settings import Settings
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.store import Scope, Store

Spec = TypeVar("Spec")

UnitRef = tuple[str, str]
"""A stage's name and the name of one of its units."""


def unit_name(*scope_values: str) -> str:
    return " | ".join(scope_values) or "all"


@dataclass(frozen=True)
class Unit(Generic[Spec]):
    """The part of a stage that is built, outdated and replaced on its own, such as one market."""

    scope: Scope
    spec: Spec
    """All the settings that the unit's rows depend on. A change rebuilds it from the start."""
    inputs: Sequence[UnitRef] = ()

    @property
    def name(self) -> str:
        return unit_name(*self.scope.values())


@dataclass(frozen=True)
class Task(Generic[Spec]):
    """Units whose rows within `span` are to be made, after which they reach `through`."""

    units: Sequence[Unit[Spec]]
    span: Span
    through: date

    @property
    def spec(self) -> Spec:
        return self.units[0].spec

    @property
    def scope(self) -> Scope:
        """The part of their scopes that all its units share."""
        first = self.units[0].scope
        return {k: v for k, v in first.items() if all(unit.scope[k] == v for unit in self.units)}

    @property
    def symbol(self) -> str:
        return self.units[0].scope["symbol"]

    @property
    def models(self) -> list[str]:
        return [unit.scope["model"] for unit in self.units]


@dataclass(frozen=True)
class Output:
    rows: Mapping[Table, pd.DataFrame] = field(default_factory=dict)
    """The task's scope is added to them as columns. Rows dated outside the span are dropped, and a
    dated table that is left out is emptied there."""
    note: str | None = None
    """Why the units have no results, if so."""
    span: Span | None = None
    """The dates to replace, where they differ from the task's."""
    notes_by_unit: Mapping[str, str] = field(default_factory=dict)
    """In place of `note`, where only some of the units have no results."""


Job = Callable[[], Output]
"""The computation of one task. It holds its inputs and touches no database."""


@dataclass(frozen=True)
class Context:
    """What a stage may read. Settings reach it only through its units."""

    store: Store
    folder: Path
    run_id: str
    due_date: date | None
    """The date up to which prices are expected; None for as far as any source goes."""
    acceptances: Mapping[str, Acceptance] = field(default_factory=dict)


Jobs = Callable[[Context, Sequence[Task[Spec]]], Iterable[Job]]
"""Reads the inputs and yields one job for each task, in order."""


def per_task(job: Callable[[Context, Task[Spec]], Job]) -> Jobs[Spec]:
    """For a stage whose tasks share no reading."""
    return lambda context, tasks: (job(context, task) for task in tasks)


@dataclass(frozen=True)
class CheckResult:
    passed: bool
    metadata: Mapping[str, int | str]


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    evaluate: Callable[[Store, Span], CheckResult]
    is_grave: bool = False
    """Whether Dagster shows a failure as an error, and not as a warning."""


@dataclass(frozen=True)
class Stage(Generic[Spec]):
    """One Dagster asset. Its main table comes first in `tables`."""

    description: str
    tables: tuple[Table, ...]
    upstream: tuple["Stage", ...]
    units: Callable[[Settings], Sequence[Unit[Spec]]]
    jobs: Jobs[Spec]
    name: str = ""
    """That of its main table, unless it adds rows to another stage's."""
    checks: tuple[Check, ...] = ()
    by_symbol: bool = False
    """Whether a market's units share a task, because they share work."""
    monthly: bool = False
    """Whether all its rows are dated at month ends, so that most nights have nothing to do."""
    comes_with: str = ""
    """A group that brings it along in `operations.groups`, for the units that then have inputs."""
    skipped_note: str = ""
    """What to say when the settings give the stage nothing to do."""
    revision: int = 1
    """Raise it when a change of method alters results, and stored ones are rebuilt."""
    is_source: bool = False
    """Whether it reads from outside. It is then consulted in every run, and the span of its output
    says from when its past has changed."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or self.tables[0].name)

    @property
    def group(self) -> str:
        """The folder of `assets` in which its units are defined."""
        return self.units.__module__.split(".")[1]

    def following_units(self, settings: Settings) -> list[Unit[Spec]]:
        """For a later stage: a unit like each of this one's, which reads that unit alone."""
        return [Unit(u.scope, u.spec, [(self.name, u.name)]) for u in self.units(settings)]
