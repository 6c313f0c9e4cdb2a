"""Brings the stages of a draft warehouse up to a date.

Each unit is complete from the start to its coverage date, with no holes. A run builds from there,
so a nightly and a backfill are one operation. A changed setting or a restated price moves the
coverage back and removes the rows beyond it, in every stage that it reaches.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from assets.engine.plan import Plan
from assets.engine.progress import Progress
from assets.engine.stage import Context, Output, Stage, Task, Unit
from riskmodels.walk_forward import month_ends
from warehouse.declarations import Kind
from warehouse.ledger import Coverage, Ledger
from warehouse.span import BEGINNING, Span

_DAY = timedelta(days=1)
_NOTHING_BUILT = BEGINNING - _DAY


@dataclass(frozen=True)
class Request:
    end: date
    rebuild_from: date | None = None
    """Recompute from this date even where rows exist. Otherwise only what is missing is built."""


@dataclass
class Built:
    """What one stage wrote in this run."""

    rows: int = 0
    span: Span | None = None

    def add(self, rows: int, span: Span) -> None:
        if not span.is_empty:
            known = self.span or span
            self.rows += rows
            self.span = Span(min(known.first, span.first), max(known.last, span.last))


class Builder:
    def __init__(self, plan: Plan, context: Context, ledger: Ledger, progress: Progress) -> None:
        self._plan = plan
        self._context = context
        self._store = context.store
        self._ledger = ledger
        self._progress = progress
        self._done: dict[str, Built] = {}
        # What is outdated is rebuilt as far as it went before, whatever range is asked for.
        self._reach: dict[str, date] = defaultdict(lambda: _NOTHING_BUILT)
        for entry in ledger.coverage.values():
            self._reach[entry.asset] = max(self._reach[entry.asset], entry.through_date)
        self._drop_outdated()

    def build(self, stage: Stage, request: Request) -> Built:
        """Build a stage, after whatever it lacks upstream. A stage is built once in a run."""
        if stage.name not in self._done:
            for needed in stage.upstream:
                self.build(needed, Request(request.end))
            self._done[stage.name] = self._build_tasks(stage, self._tasks(stage, request))
        return self._done[stage.name]

    def _build_tasks(self, stage: Stage, tasks: Sequence[Task]) -> Built:
        built = Built()
        if stage.monthly:
            tasks = [task for task in tasks if not self._pass_over_if_mid_month(stage, task)]
        self._progress.start(stage.name, len(tasks))
        jobs = stage.jobs(self._context, tasks) if tasks else ()
        for task, job in zip(tasks, jobs, strict=True):
            output = job()
            span = output.span or task.span
            with self._store.transaction():
                built.add(self._write(stage, task, output, span), span)
            self._progress.advance()
        self._progress.finish(built.rows)
        if not self._plan.units[stage.name] and stage.skipped_note:
            self._progress.note(f"Skipped {stage.name}: {stage.skipped_note}.")
        return built

    def _pass_over_if_mid_month(self, stage: Stage, task: Task) -> bool:
        entries = [self._ledger.coverage.get((stage.name, unit.name)) for unit in task.units]
        if not all(entries) or len(month_ends(task.span.first, task.span.last)):
            return False
        self._ledger.update(
            [replace(entry, through_date=task.through) for entry in entries if entry]
        )
        return True

    def _tasks(self, stage: Stage, request: Request) -> list[Task]:
        batches: dict[tuple[str, Span, date], list[Unit]] = defaultdict(list)
        for unit in self._plan.units[stage.name]:
            covered = self._through(stage.name, unit.name)
            available = [self._through(*needed) for needed in unit.inputs]
            last = min([max(request.end, self._reach[stage.name]), *available])
            span = Span(covered + _DAY, last)
            if request.rebuild_from is not None and not stage.is_source:
                first = min(span.first, request.rebuild_from)
                span = Span(first, min(request.end, last) if span.is_empty else last)
            if stage.is_source or not span.is_empty:
                batch = unit.scope["symbol"] if stage.by_symbol else unit.name
                batches[batch, span, max(covered, last)].append(unit)
        return [Task(units, span, through) for (_, span, through), units in batches.items()]

    def _write(self, stage: Stage, task: Task, output: Output, span: Span) -> int:
        scopes = [unit.scope for unit in task.units]
        main_rows = 0
        for table in stage.tables:
            rows = output.rows.get(table, pd.DataFrame())
            if table.kind is Kind.DATED:
                rows = span.clip(rows)
            if table.kind is Kind.DATED or table in output.rows:
                self._store.write(table, rows, scopes, span)
            if table is stage.tables[0]:
                main_rows = len(rows)
        if stage.is_source and not span.is_empty:
            self._rewind_downstream(stage, task.units, span.first)
        entries = [
            Coverage(
                stage.name,
                unit.name,
                unit.scope,
                self._plan.fingerprints[stage.name, unit.name],
                span.last if stage.is_source else task.through,
                output.note,
            )
            for unit in task.units
        ]
        self._ledger.record_build(entries, span)
        return main_rows

    def _rewind_downstream(self, stage: Stage, units: Sequence[Unit], first: date) -> None:
        refs = self._plan.downstream_of((stage.name, unit.name) for unit in units)
        reached = [self._ledger.coverage[ref] for ref in refs if self._through(*ref) >= first]
        for later, entries in self._by_stage(reached):
            for table in later.tables:
                if table.kind is Kind.DATED:
                    self._store.delete(table, [entry.scope for entry in entries], Span(first))
            self._ledger.update([replace(entry, through_date=first - _DAY) for entry in entries])

    def _drop_outdated(self) -> None:
        """Remove units that the settings no longer ask for, or ask for differently."""
        outdated = [
            entry
            for ref, entry in self._ledger.coverage.items()
            if self._plan.fingerprints.get(ref) != entry.fingerprint
        ]
        with self._store.transaction():
            for stage, entries in self._by_stage(outdated):
                self._progress.note(f"New settings outdate {len(entries)} of {stage.name}.")
                for table in stage.tables:
                    self._store.delete(table, [entry.scope for entry in entries])
                self._ledger.forget(entries)

    def _by_stage(self, entries: Sequence[Coverage]) -> Iterable[tuple[Stage, list[Coverage]]]:
        for name, stage in self._plan.stages.items():
            if own := [entry for entry in entries if entry.asset == name]:
                yield stage, own

    def _through(self, stage: str, unit: str) -> date:
        entry = self._ledger.coverage.get((stage, unit))
        return entry.through_date if entry else _NOTHING_BUILT
