"""What follows a run, published or failed. Nothing here can undo it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from assets.addresses import Address
from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from assets.written_addresses import find_addresses
from pipelines import health
from pipelines.alerts.delivery import deliver
from pipelines.storage_faults import explained

if TYPE_CHECKING:
    from assets.settings.operations import Operations

Say = Callable[[str], None]


class FlagError(UserError):
    """A mistake in the command itself. Whoever typed it reads the message, so nobody is alerted."""


@dataclass
class _Outcome:
    is_published: bool = False
    error: BaseException | None = None
    addresses: Sequence[Address] = ()


_WATCHED: ContextVar[_Outcome | None] = ContextVar("watched_run", default=None)


@contextmanager
def watch_run(project: Project, say: Say) -> Iterator[None]:
    """Report a failure anywhere in the block exactly once, before the first step or after it."""
    if _WATCHED.get() is not None:
        yield
        return
    outcome = _Outcome()
    token = _WATCHED.set(outcome)
    try:
        yield
    except FlagError:
        raise
    except BaseException as error:
        outcome.error = _explained(project, error)
        if outcome.error is error:
            raise
        raise outcome.error from error
    finally:
        _WATCHED.reset(token)
        if outcome.error is not None and outcome.is_published:
            problem = f"The run published, and then failed: {_words(outcome.error)}"
            _alert(project, outcome.addresses, True, [problem], say)
        elif outcome.error is not None:
            report_failure(project, outcome.error, say, outcome.addresses)


def conclude_run(
    project: Project, operations: "Operations", error: BaseException | None, say: Say
) -> None:
    if watched := _WATCHED.get():
        watched.is_published, watched.error = error is None, error
        watched.addresses = operations.addresses
    if error is None:
        problems = _refresh_report(project)
        for problem in problems:
            say(problem)
        if operations.addresses:
            problems = _needing_attention(project) + problems
        _alert(project, operations.addresses, True, problems, say)
    elif watched is None:  # A watcher reports it, and sees the cause where this may be an echo.
        report_failure(project, error, say, operations.addresses)


def report_failure(
    project: Project, error: BaseException, say: Say, addresses: Sequence[Address] = ()
) -> None:
    """Leave the failure for `status`, and alert: by default, whoever the settings seem to name."""
    words = _words(_explained(project, error))
    _leave_for_status(project, words)
    addresses = addresses or find_addresses(project.salvage_settings_text())
    _alert(project, addresses, False, [f"The run failed, and published nothing: {words}"], say)


def _explained(project: Project, error: BaseException) -> BaseException:
    if not isinstance(error, Exception):  # Ctrl-C or a signal, which Dagster raises as its own.
        return UserError("It was interrupted. Run the same command to resume.")
    return explained(project, error)


def _words(error: BaseException) -> str:
    return str(error) or type(error).__name__


def _leave_for_status(project: Project, words: str) -> None:
    with suppress(OSError):
        if not (project.settings_file.exists() or project.state_folder.exists()):
            return
        # A run that got as far as its draft has left its own record, with its id.
        if words not in health.failure_record(project):
            project.state_folder.mkdir(exist_ok=True)
            record = f"A run at {datetime.now(UTC):%Y-%m-%d %H:%M} UTC failed: {words}"
            project.failure_file.write_text(record, encoding="utf-8", errors="replace")


def _alert(
    project: Project, addresses: Sequence[Address], published: bool, problems: list[str], say: Say
) -> None:
    for line in deliver(project, addresses, published, problems):
        say(line)


def _needing_attention(project: Project) -> list[str]:
    try:
        with open_published(project) as warehouse:
            return health.needing_attention(project, warehouse)
    except Exception as failure:
        return [f"The run is published, but could not be checked: {failure}"]


def _refresh_report(project: Project) -> list[str]:
    try:
        from pipelines.report import write_report

        write_report(project)
    except Exception as failure:
        return [
            f"The run is published, but its report was not refreshed: {failure}\n"
            "Run `tailmill report` to try again."
        ]
    return []
