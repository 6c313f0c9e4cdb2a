"""Writes a report's file, which appears whole or not at all."""

import os
from collections.abc import Callable
from datetime import date
from pathlib import Path

from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from pipelines.report.contents import Contents, read_contents
from pipelines.report.page import render_page
from pipelines.report.reading import Reading

REPORT_NAME = "report.html"


def write_report(project: Project, day: date | None = None, out: Path | None = None) -> Path:
    """By default for the latest date, in the project folder. It appears whole or not at all."""
    return _write(render_page, project, day, out or _default_path(project, day))


def write_workbook(project: Project, day: date | None = None, out: Path | None = None) -> Path:
    """The report's tables, with every row."""
    from pipelines.report.workbook import render_workbook

    path = out or _default_path(project, day).with_suffix(".xlsx")
    return _write(render_workbook, project, day, path, is_whole=True)


def _default_path(project: Project, day: date | None) -> Path:
    return project.folder / (REPORT_NAME if day is None else f"report-{day}.html")


def _write(
    render: Callable[[Contents], bytes],
    project: Project,
    day: date | None,
    path: Path,
    is_whole: bool = False,
) -> Path:
    with open_published(project) as warehouse:
        contents = read_contents(Reading(project, warehouse, day, is_whole))
    return write_whole(path, render(contents))


def write_whole(path: Path, content: bytes) -> Path:
    path = path.expanduser().resolve()
    staged = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            staged.write_bytes(content)
            return staged.replace(path)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from error
