"""Keeps a draft's rows and its coverage in step: writing results, and removing outdated ones."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from assets.engine.plan import Plan
from assets.engine.retired import Retired
from assets.engine.stage import Output, Stage, Task, UnitRef
from warehouse.declarations import Kind, Table
from warehouse.incoming import typed
from warehouse.ledger import Coverage, Ledger
from warehouse.span import ALL_DATES, BEGINNING, Span
from warehouse.store import Scope, Store

_NOTHING_BUILT = BEGINNING - timedelta(days=1)

Result = tuple[Task, Output]


class Recorder:
    def __init__(self, plan: Plan, store: Store, ledger: Ledger) -> None:
        self._plan = plan
        self._store = store
        self._ledger = ledger
        self.retired = Retired(plan, store, ledger)

    def through(self, ref: UnitRef) -> date:
        entry = self._ledger.coverage.get(ref)
        return entry.through_date if entry else _NOTHING_BUILT

    def reach(self) -> dict[str, date]:
        """The furthest that any unit of each stage is built."""
        reach = dict.fromkeys(self._plan.stages, _NOTHING_BUILT)
        for stage, entries in self._by_stage(list(self._ledger.coverage.values())):
            reach[stage.name] = max(entry.through_date for entry in entries)
        return reach

    def write(self, stage: Stage, results: Sequence[Result], span: Span) -> int:
        """Store results that share a span, in one transaction. Counts the main table's rows."""
        with self._store.transaction():
            counts = [self._write_table(table, results, span) for table in stage.tables]
            entries = [entry for result in results for entry in self._entries(stage, span, *result)]
            if stage.is_source:
                self._rewind_downstream(entries, span.first)
                if any(self.through((entry.asset, entry.unit)) > span.last for entry in entries):
                    self._delete_from(stage, entries, span.last + timedelta(days=1))
            self._ledger.record_build(entries, span)
        return counts[0]

    def advance(self, stage: Stage, tasks: Sequence[Task]) -> None:
        """Move coverage on for tasks that have no rows to write."""
        if entries := [
            replace(self._ledger.coverage[stage.name, unit.name], through_date=task.through)
            for task in tasks
            for unit in task.units
        ]:
            self._ledger.update(entries)

    def drop_outdated(self, also: Collection[UnitRef] = ()) -> dict[str, int]:
        """Remove units that the settings no longer ask for, or ask for differently."""
        with self._store.transaction():
            for entry in self.retired.return_to_coverage({unit for _, unit in also}):
                first = entry.through_date + timedelta(days=1)
                self._delete_from(self._plan.stages[entry.asset], [entry], first)
            outdated = [
                entry
                for ref, entry in self._ledger.coverage.items()
                if self._plan.fingerprints.get(ref) != entry.fingerprint or ref in also
            ]
            for stage, entries in self._by_stage(outdated):
                for table in stage.tables:
                    self._delete(table, entries, ALL_DATES)
                self._ledger.forget(entries)
            # Those still wanted stay listed, so that a run which leaves them out shows as behind.
            if unbuilt := [
                replace(entry, fingerprint=wanted, through_date=_NOTHING_BUILT, note=None)
                for entry in outdated
                if (wanted := self._plan.fingerprints.get((entry.asset, entry.unit)))
            ]:
                self._ledger.update(unbuilt)
        return {stage.name: len(entries) for stage, entries in self._by_stage(outdated)}

    def _write_table(self, table: Table, results: Sequence[Result], span: Span) -> int:
        if table.kind is Kind.LOG and "symbol" not in results[0][0].scope:
            # The record goes by symbol. A unit that goes by another name puts that in itself.
            entries = [out.rows[table] for _, out in results if table in out.rows]
            self._store.write(table, entries)
            return sum(map(len, entries))
        dated = table.kind is Kind.DATED
        replaced = [task for task, output in results if dated or table in output.rows]
        given = [(out.rows[table], task.scope) for task, out in results if table in out.rows]
        if dated:
            given = [(span.clip(frame), scope) for frame, scope in given]
        frames = [typed(table, frame, scope) for frame, scope in given if len(frame)]
        if replaced:
            scopes = [unit.scope for task in replaced for unit in task.units]
            self._store.write(table, frames, scopes, span, self._spared(scopes))
        return sum(map(len, frames))

    def _entries(self, stage: Stage, span: Span, task: Task, output: Output) -> Iterator[Coverage]:
        through = span.last if stage.is_source else task.through
        for unit in task.units:
            ref = (stage.name, unit.name)
            note = output.note or output.notes_by_unit.get(unit.name)
            if span.last != through:
                # A range recomputed in the middle knows nothing of how the unit stands at its end.
                note = self._ledger.coverage[ref].note
            yield Coverage(*ref, unit.scope, self._plan.fingerprints[ref], through, note)

    def _rewind_downstream(self, changed: Sequence[Coverage], first: date) -> None:
        refs = self._plan.downstream_of((entry.asset, entry.unit) for entry in changed)
        reached = [self._ledger.coverage[ref] for ref in refs if self.through(ref) >= first]
        eve = first - timedelta(days=1)
        self.retired.rewind({unit for _, unit in refs}, eve)
        for stage, entries in self._by_stage(reached):
            self._delete_from(stage, entries, first)
            self._ledger.update([replace(entry, through_date=eve) for entry in entries])

    def _delete_from(self, stage: Stage, entries: Sequence[Coverage], first: date) -> None:
        for table in stage.tables:
            if table.kind is Kind.DATED:
                self._delete(table, entries, Span(first))

    def _delete(self, table: Table, entries: Sequence[Coverage], span: Span) -> None:
        scopes = [entry.scope for entry in entries]
        self._store.delete(table, scopes, span, self._spared(scopes))

    def _spared(self, scopes: Sequence[Scope]) -> set[str]:
        """A unit that spans a market's models must leave the rows of the retired ones."""
        return set() if "model" in scopes[0] else self.retired.models

    def _by_stage(self, entries: Sequence[Coverage]) -> Iterator[tuple[Stage, list[Coverage]]]:
        for name, stage in self._plan.stages.items():
            if own := [entry for entry in entries if entry.asset == name]:
                yield stage, own
