"""Puts the sections, their script and Plotly into one file."""

import base64
import hashlib
import os
from datetime import date
from importlib.resources import files
from pathlib import Path

import jinja2

from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from pipelines.health import units_without_results
from pipelines.report.reading import Reading
from pipelines.report.sections import SECTIONS

REPORT_NAME = "report.html"


def write_report(project: Project, day: date | None = None, out: Path | None = None) -> Path:
    """By default for the latest date, in the project folder. It appears whole or not at all."""
    name = REPORT_NAME if day is None else f"report-{day}.html"
    path = (out or project.folder / name).expanduser().resolve()
    with open_published(project) as warehouse:
        page = _render(Reading(project, warehouse, day))
    staged = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            staged.write_text(page, encoding="utf-8", newline="\n")
            return staged.replace(path)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from error


def _render(reading: Reading) -> str:
    static = files(__package__) / "static"
    scripts = [
        script.read_text(encoding="utf-8")
        for script in (files("plotly") / "package_data" / "plotly.min.js", static / "page.js")
    ]
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    [run] = reading.rows("FROM runs ORDER BY published_at DESC NULLS LAST LIMIT 1")
    return templates.from_string((static / "page.html").read_text(encoding="utf-8")).render(
        project=reading.project.folder.name,
        day=reading.day,
        is_past=reading.is_past,
        run=run,
        unbuilt=[] if reading.is_past else units_without_results(reading.warehouse),
        sections={name: built for name, build in SECTIONS.items() if (built := build(reading))},
        style=(static / "page.css").read_text(encoding="utf-8"),
        scripts=scripts,
        script_hashes=" ".join(map(_policy_hash, scripts)),
    )


def _policy_hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
