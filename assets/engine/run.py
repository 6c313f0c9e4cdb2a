"""One run from end to end: take the lock, build a draft, then publish it or leave no trace."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

import assets
import riskmodels
import warehouse
from assets.engine.builder import Builder
from assets.engine.plan import Plan
from assets.engine.progress import Progress
from assets.engine.stage import Context, Stage
from assets.project import Project
from assets.settings import parse_settings
from warehouse.ledger import Ledger, utc_now
from warehouse.lock import writer_lock
from warehouse.snapshots import Draft
from warehouse.store import Store


@dataclass
class Run:
    builder: Builder
    store: Store


@contextmanager
def open_run(
    project: Project,
    stages: Sequence[Stage],
    run_id: str,
    due_date: date | None,
    progress: Progress,
) -> Iterator[Run]:
    """Publishes when the block ends without an error."""
    settings_text = project.read_settings_text()
    settings = parse_settings(settings_text, project.settings_file)
    wait = settings.operations.lock_wait_seconds
    with (
        writer_lock(project.state_folder, f"run {run_id}", wait, progress.note),
        # Sums then keep one order, so results do not depend on the machine's core count.
        threadpool_limits(1),
        _marked_unfinished(project, run_id),
    ):
        draft = Draft(project.folder, project.state_folder)
        try:
            ledger = Ledger(draft.store, run_id)
            context = Context(draft.store, project.folder, run_id, due_date)
            yield Run(Builder(Plan(stages, settings), context, ledger, progress), draft.store)
            ledger.record_run(code_version(), settings_text)
            draft.publish()
        finally:
            draft.discard()


@contextmanager
def _marked_unfinished(project: Project, run_id: str) -> Iterator[None]:
    # Written first, because a killed run gets no chance to say anything afterwards.
    opening = f"Run {run_id}, started {utc_now():%Y-%m-%d %H:%M} UTC,"
    project.failure_file.write_text(f"{opening} has not published.", encoding="utf-8")
    try:
        yield
    except Exception as error:
        project.failure_file.write_text(f"{opening} failed: {error}", encoding="utf-8")
        raise
    project.failure_file.unlink()


@cache
def code_version() -> str:
    """The release, and a hash that tells apart checkouts which share its number."""
    digest = hashlib.sha256()
    for package in (assets, riskmodels, warehouse):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{version('tailmill')}+{digest.hexdigest()[:10]}"
