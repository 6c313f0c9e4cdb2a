"""Commands that read the published warehouse. They load neither Dagster nor the models."""

import os
from collections.abc import Iterator
from typing import Annotated

import duckdb
import typer

from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from assets.written_addresses import find_addresses
from pipelines import health
from pipelines.alerts.delivery import deliver
from pipelines.alerts.undelivered import read_undelivered, undelivered_lines
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import Format, bulleted, print_rows, verdict
from pipelines.health.overviews import OVERVIEWS
from warehouse import WarehouseError, connect
from warehouse.snapshots import Snapshots


def status(
    folder: ProjectOption = None,
    alert: Annotated[
        bool, typer.Option("--alert", help="Also send what needs attention to the addresses.")
    ] = False,
) -> None:
    """Say whether anything needs attention, then show the detail. Exit 1 if it does.

    A limit that is only nearly used is listed, and exits with 0.
    """
    project = Project.find(folder)
    failures = health.failed_run(project)
    try:
        Snapshots(project.folder, project.state_folder).require_sound()
        connect(project.folder).close()
    except WarehouseError as error:
        is_first = failures and not os.path.lexists(project.warehouse_file)
        problems = ["Nothing has been published yet." if is_first else str(error), *failures]
        problems += _undelivered(project, problems, published=False, send=alert)
        raise UserError("\n".join(problems)) from None
    with open_published(project) as warehouse:
        standing = health.standing(project, warehouse, failures)
        unsent = _undelivered(project, standing.attention, published=not failures, send=alert)
        standing = standing.with_faults(unsent)
        print(verdict(standing.attention), health.summary(warehouse), sep="\n\n")
        _print_list("Notes", health.notes(warehouse))
        for title, query in OVERVIEWS.items():
            result = warehouse.sql(query)
            if rows := result.fetchall():
                print(f"\n{title}")
                print_rows(result.columns, rows)
        _print_list("Skipped", health.units_without_results(warehouse))
        if standing.is_failing:
            raise typer.Exit(1)


def _undelivered(project: Project, problems: list[str], published: bool, send: bool) -> list[str]:
    if not send:
        return undelivered_lines(read_undelivered(project))
    if not (addresses := find_addresses(project.salvage_settings_text())):
        return [f"--alert found no webhook or notify address. Add one to {project.settings_file}."]
    return deliver(project, addresses, published, problems)


def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL, such as 'FROM latest_risk'.")],
    folder: ProjectOption = None,
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE,
) -> None:
    """Query the warehouse, read-only."""
    with open_published(Project.find(folder)) as warehouse:
        try:
            if not duckdb.extract_statements(query):
                raise UserError("The query is empty. Try: tailmill sql 'SHOW TABLES'")
            names = [name for name, *_ in warehouse.execute(query).description]
            print_rows(names, _stream(warehouse), style)
        except duckdb.Error as error:
            raise UserError(str(error)) from None


def _stream(cursor: duckdb.DuckDBPyConnection) -> Iterator[tuple]:
    while rows := cursor.fetchmany(10_000):
        yield from rows


def _print_list(title: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{bulleted(title, lines)}")
