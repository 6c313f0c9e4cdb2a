"""The command that writes the morning report."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from assets.project import Project
from pipelines.cli.options import ProjectOption, date_option


def report(
    folder: ProjectOption = None,
    day: Annotated[date | None, date_option("--date", "Default: the latest.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Default: report.html or report-DATE.html in the project."
        ),
    ] = None,
) -> None:
    """Write the morning report, one HTML file that works offline, and print its path."""
    from pipelines.report import write_report

    print(write_report(Project.find(folder), day, out))
