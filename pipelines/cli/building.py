"""Commands that run the graph."""

import os
import signal
import sys
from datetime import date
from typing import Annotated

import typer

from assets.errors import UserError
from assets.project import PROJECT_VARIABLE, Project
from pipelines.cli.options import ProjectOption, date_option
from pipelines.cli.output import ConsoleProgress, say
from pipelines.health import (
    dropped_history,
    source_failures,
    stale_markets,
    summary,
    units_without_results,
)
from warehouse import connect
from warehouse.lock import writer_lock
from warehouse.snapshots import Snapshots

_ROLLBACK_WAIT_SECONDS = 60


def backfill(
    folder: ProjectOption = None,
    start: Annotated[
        date | None, date_option("--start", "Recompute from here. Default: build what is missing.")
    ] = None,
    end: Annotated[date | None, date_option("--end", "Default: the latest data.")] = None,
    select: Annotated[
        list[str] | None,
        typer.Option(metavar="GROUP", help="Only this group and its upstream. May be repeated."),
    ] = None,
) -> None:
    """Build a range of dates. Any earlier dates that are missing are built too."""
    from pipelines import launch

    project = Project.find(folder)
    launch.backfill(project, start, end, select or (), ConsoleProgress())
    _conclude(project)


def nightly(
    folder: ProjectOption = None,
    day: Annotated[date | None, date_option("--date", "Default: today.")] = None,
) -> None:
    """Catch up every missing or restated day. This is what the schedule runs."""
    from pipelines import launch

    project = Project.find(folder)
    launch.nightly(project, day, ConsoleProgress())
    _conclude(project)


def rollback(folder: ProjectOption = None) -> None:
    """Publish the snapshot before the current one. The next run builds on it."""
    from pipelines.report import write_report

    project = Project.find(folder)
    if not project.state_folder.is_dir():
        raise UserError(f"{project.folder} has no snapshots. Name the project with --project.")
    with writer_lock(project.state_folder, "a rollback", _ROLLBACK_WAIT_SECONDS, say):
        Snapshots(project.folder, project.state_folder).roll_back()
    write_report(project)
    with connect(project.folder) as warehouse:
        say(f"Rolled back. {summary(warehouse)}")


def ui(
    folder: ProjectOption = None,
    port: Annotated[int, typer.Option(help="Port on 127.0.0.1.")] = 3000,
) -> None:
    """Serve the Dagster UI, with the daemon that runs the nightly schedule."""
    from assets.settings import parse_settings
    from pipelines.dagster_home import open_instance

    project = Project.find(folder)
    parse_settings(project.read_settings_text(), project.settings_file)
    open_instance(project).dispose()
    os.environ[PROJECT_VARIABLE] = str(project.folder)
    os.environ["DAGSTER_HOME"] = str(project.dagster_home)
    # Dagster looks for modules in the working folder first, where a user's might hide ours.
    os.chdir(project.dagster_home)
    say(f"Starting Dagster at http://127.0.0.1:{port}. Press Ctrl-C to stop.")
    # Dagster stops by interrupting itself, which a process started in the background ignores.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    command = [sys.executable, "-m", "dagster", "dev", "-m", "pipelines.definitions"]
    os.execv(sys.executable, [*command, "--host", "127.0.0.1", "--port", str(port)])


def _conclude(project: Project) -> None:
    with connect(project.folder) as warehouse:
        [(through,)] = warehouse.sql("SELECT max(through_date) FROM coverage").fetchall()
        failures = source_failures(warehouse)
        for message in [
            *units_without_results(warehouse),
            *stale_markets(warehouse),
            *dropped_history(warehouse),
            *failures,
        ]:
            say(message)
    say(f"Published {project.warehouse_file}, through {through}.")
    if failures:
        raise typer.Exit(1)
