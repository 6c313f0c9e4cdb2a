"""Commands that run the graph."""

import sys
from datetime import date
from typing import Annotated

import typer

from assets.project import Project
from assets.published import open_published
from pipelines import health
from pipelines.after_run import watch_run
from pipelines.alerts.undelivered import read_undelivered
from pipelines.cli.options import ProjectOption, date_option
from pipelines.cli.output import ConsoleProgress, QuietProgress, say, verdict
from pipelines.health.sources import source_failures


def backfill(
    folder: ProjectOption = None,
    start: Annotated[
        date | None, date_option("--start", "Recompute from here. Default: build what is missing.")
    ] = None,
    end: Annotated[date | None, date_option("--end", "Default: the latest data.")] = None,
    select: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GROUP",
            help="Only this group and its upstream, whatever the settings choose. May be repeated.",
        ),
    ] = None,
) -> None:
    """Build a range of dates. Any earlier dates that are missing are built too."""
    project = Project.find(folder)
    with watch_run(project, say):  # Even the import can fail, as on a read-only disk.
        from pipelines import launch

        launch.backfill(project, start, end, select or (), ConsoleProgress())
    _conclude(project, verbose=True)


def nightly(
    folder: ProjectOption = None,
    day: Annotated[date | None, date_option("--date", "Default: today.")] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show each stage, as on a terminal.")
    ] = False,
) -> None:
    """Catch up every missing or restated day. This is what the schedule runs."""
    project = Project.find(folder)
    verbose = verbose or sys.stderr.isatty()
    with watch_run(project, say):
        from pipelines import launch

        launch.nightly(project, day, ConsoleProgress() if verbose else QuietProgress())
    _conclude(project, verbose)


def _conclude(project: Project, verbose: bool) -> None:
    with open_published(project) as warehouse:
        if verbose:
            for line in health.units_without_results(warehouse):
                say(line)
        standing = health.standing(project, warehouse)
        failures = source_failures(warehouse)
    unsent = [f"Alerts are not reaching operations.{key}." for key in read_undelivered(project)]
    say(verdict(standing.with_faults(unsent).attention))
    say(f"Published {project.warehouse_file}, through {standing.through}.")
    if failures:
        raise typer.Exit(1)
