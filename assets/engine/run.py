"""One run from end to end: take the lock, build a draft, then publish it or leave it unseen."""

import errno
import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import date

import duckdb
from threadpoolctl import threadpool_limits

from assets.engine.acceptances import clear_acceptances, read_acceptances
from assets.engine.builder import Builder
from assets.engine.fan_out import FanOut
from assets.engine.plan import Plan
from assets.engine.progress import Progress
from assets.engine.stage import Context, Stage
from assets.engine.status_codes import code_new_statuses
from assets.engine.version import code_version
from assets.errors import UserError
from assets.project import Project, without_secrets
from assets.settings import parse_settings
from warehouse.draft import Draft
from warehouse.ledger import Ledger, utc_now
from warehouse.lock import writer_lock
from warehouse.reported import has_unreported, report_latest
from warehouse.salvage import enter_salvage, find_salvage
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
    purpose: str = "",
) -> Iterator[Run]:
    """Publishes when the block ends without an error.

    It takes up the work of an unfinished run with the same purpose, settings and code.
    """
    settings_text = project.read_settings_text()
    settings = parse_settings(settings_text, project.settings_file)
    operations, stored_text = settings.operations, without_secrets(settings_text)
    with (
        writer_lock(
            project.state_folder, f"run {run_id}", operations.lock_wait_seconds, progress.note
        ),
        # Sums then keep one order, so results do not depend on the machine's core count.
        threadpool_limits(1),
        _marked_unfinished(project, run_id),
        _drafted(project, "\n".join([purpose, code_version(), stored_text])) as draft,
        closing(FanOut(operations)) as fan_out,
    ):
        if operations.workers == 1:
            # Handing small queries from thread to thread costs more than it gains.
            draft.store.execute("SET threads = 1")
        if draft.is_resumed:
            progress.note("Resuming the work of an unfinished run.")
        ledger = Ledger(draft.store, run_id)
        ledger.open_run(code_version(), stored_text)
        context = Context(draft.store, project.folder, run_id, due_date, read_acceptances(project))
        plan = Plan(stages, settings)
        ledger.note_left_out({stage.name: stage.group for stage in plan.selection.left_out})
        yield Run(Builder(plan, context, ledger, fan_out, progress), draft.store)
        code_new_statuses(draft.store)
        ledger.note_forecast_symbols(sorted({*settings.symbols} - {*settings.forecast_symbols}))
        ledger.close_run(fan_out.job_seconds)
        report_latest(draft.store, run_id)


@contextmanager
def _drafted(project: Project, purpose: str) -> Iterator[Draft]:
    draft = None
    try:
        salvage = find_salvage(project.folder, project.state_folder)
        draft = Draft(project.folder, project.state_folder, purpose, _report_earlier_figures)
        draft.take_in_reported()
        enter_salvage(draft.store, salvage)
        yield draft
        draft.publish()
        clear_acceptances(project)
    except (OSError, duckdb.Error) as error:
        if not _is_out_of_space(error):
            raise
        if draft is not None:
            draft.discard()
        raise UserError(
            f"There is no room to write in {project.state_folder}. The published warehouse is "
            "unchanged. Free about twice its size, and run again."
        ) from error
    finally:
        if draft is not None:
            draft.set_aside()


def _report_earlier_figures(store: Store) -> None:
    """Those of a release that kept no log, before anything is rebuilt."""
    if has_unreported(store):
        code_new_statuses(store)  # Whether a figure is stale depends on them.
        report_latest(store)


def _is_out_of_space(error: Exception) -> bool:
    return any(
        os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    )


@contextmanager
def _marked_unfinished(project: Project, run_id: str) -> Iterator[None]:
    # Written first, because a killed run gets no chance to say anything afterwards.
    opening = f"Run {run_id}, started {utc_now():%Y-%m-%d %H:%M} UTC,"
    project.failure_file.write_text(f"{opening} stopped before it published.", encoding="utf-8")
    try:
        yield
    except Exception as error:
        with suppress(OSError):
            project.failure_file.write_text(f"{opening} failed: {error}", encoding="utf-8")
        raise
    project.failure_file.unlink()
