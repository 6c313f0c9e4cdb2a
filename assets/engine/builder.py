"""Brings the stages of a draft warehouse up to a date.

Each unit is complete from the start to its coverage date, with no holes. A run builds from there,
so a nightly and a backfill are one operation. A changed setting or a restated price moves the
coverage back and removes the rows beyond it, in every stage that it reaches.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from assets.engine.fan_out import FanOut
from assets.engine.plan import Plan
from assets.engine.progress import Progress
from assets.engine.recorder import Recorder, Result
from assets.engine.retired import UPGRADE_NOTE
from assets.engine.stage import Context, Stage, Task, Unit
from riskmodels.walk_forward import month_ends
from warehouse.ledger import Ledger
from warehouse.span import BEGINNING, Span

_ROWS_PER_WRITE = 300_000
_SECONDS_PER_WRITE = 20
"""About the most work that a killed run loses."""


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
    def __init__(
        self, plan: Plan, context: Context, ledger: Ledger, fan_out: FanOut, progress: Progress
    ) -> None:
        self._plan = plan
        self._context = context
        self._fan_out = fan_out
        self._progress = progress
        self._recorder = Recorder(plan, context.store, ledger)
        self._done: dict[str, Built] = {}
        # What is outdated is rebuilt as far as it went before, whatever range is asked for.
        self._reach = self._recorder.reach()
        cause = "The new settings outdate"
        if self._recorder.retired.are_new:
            progress.note(UPGRADE_NOTE)
            cause = "The upgrade outdates"
        for name, units in self._recorder.drop_outdated().items():
            progress.note(f"{cause} {units} of the units of {name}.")

    def build(self, stage: Stage, request: Request) -> Built:
        """Build a stage, after whatever it lacks upstream. A stage is built once in a run."""
        if stage.name not in self._done:
            for needed in self._plan.selection.upstream_of(stage):
                self.build(needed, Request(request.end))
            self._done[stage.name] = self._build_tasks(stage, self._tasks(stage, request))
        return self._done[stage.name]

    def drop_source(self, symbol: str) -> None:
        """Remove a market's or a book's rows, and every result that rests on them."""
        own = {
            (name, symbol)
            for name, stage in self._plan.stages.items()
            if stage.is_source and "symbol" in stage.tables[0].column_names
        }
        self._recorder.drop_outdated(own | self._plan.downstream_of(own))

    def _build_tasks(self, stage: Stage, tasks: Sequence[Task]) -> Built:
        built = Built()
        self._recorder.advance(stage, [task for task in tasks if _is_idle(stage, task)])
        tasks = [task for task in tasks if not _is_idle(stage, task)]
        self._progress.start(stage.name, len(tasks))
        symbols = [task.symbol for task in tasks if "symbol" in task.units[0].scope]
        with self._context.store.reading_ahead(symbols):
            for span, results in _batched(self._compute(stage, tasks)):
                built.add(self._recorder.write(stage, results, span), span)
        self._progress.finish(built.rows)
        if not self._plan.units[stage.name] and stage.skipped_note:
            self._progress.note(f"Skipped {stage.name}: {stage.skipped_note}.")
        return built

    def _compute(self, stage: Stage, tasks: Sequence[Task]) -> Iterator[Result]:
        jobs = stage.jobs(self._context, tasks) if tasks else ()
        for task, output in zip(tasks, self._fan_out.run(jobs), strict=True):
            yield task, output
            self._progress.advance()

    def _tasks(self, stage: Stage, request: Request) -> list[Task]:
        groups: dict[tuple[str, Span, date], list[Unit]] = defaultdict(list)
        for unit in self._plan.units[stage.name]:
            covered = self._recorder.through((stage.name, unit.name))
            available = map(self._recorder.through, unit.inputs)
            last = min([max(request.end, self._reach[stage.name]), *available])
            span = Span(covered + timedelta(days=1), last)
            if request.rebuild_from is not None and not stage.is_source:
                first = min(span.first, request.rebuild_from)
                span = Span(first, min(request.end, last) if span.is_empty else last)
            if stage.is_source or not span.is_empty:
                group = unit.scope["symbol"] if stage.by_symbol else unit.name
                groups[group, span, max(covered, last)].append(unit)
        return [Task(units, span, through) for (_, span, through), units in groups.items()]


def _is_idle(stage: Stage, task: Task) -> bool:
    is_new = task.span.first == BEGINNING
    return stage.monthly and not is_new and month_ends(task.span.first, task.span.last).empty


def _batched(results: Iterable[Result]) -> Iterator[tuple[Span, list[Result]]]:
    """Results grouped by span for writing, since each statement has a fixed cost."""
    waiting: dict[Span, list[Result]] = defaultdict(list)
    rows, since = 0, time.monotonic()
    for task, output in results:
        waiting[output.span or task.span].append((task, output))
        rows += sum(map(len, output.rows.values()))
        if rows >= _ROWS_PER_WRITE or time.monotonic() - since > _SECONDS_PER_WRITE:
            yield from waiting.items()
            waiting, rows, since = defaultdict(list), 0, time.monotonic()
    yield from waiting.items()
