"""The command that writes the morning report."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from assets.errors import UserError
from assets.project import Project
from pipelines.cli.options import ProjectOption, date_option


class ReportFormat(StrEnum):
    HTML = "html"
    XLSX = "xlsx"


def report(
    folder: ProjectOption = None,
    day: Annotated[date | None, date_option("--date", "Default: the latest.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Default: report.html or report-DATE.html in the project, or .xlsx.",
        ),
    ] = None,
    style: Annotated[
        ReportFormat | None,
        typer.Option("--format", help="Default: html, unless --out ends in .xlsx."),
    ] = None,
) -> None:
    """Write the morning report, as a page that works offline or a workbook, and print its path."""
    from pipelines.report.writing import write_report, write_workbook

    implied = {f".{one}": one for one in ReportFormat}.get(out.suffix.lower()) if out else None
    if style and implied and style is not implied:
        raise UserError(
            f"--format {style} does not suit {out}. Give --out a name ending in .{style}."
        )
    write = write_workbook if (style or implied) is ReportFormat.XLSX else write_report
    print(write(Project.find(folder), day, out))
