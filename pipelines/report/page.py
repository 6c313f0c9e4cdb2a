"""Puts the sections, their script and Plotly into one file."""

import base64
import hashlib
import html
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import jinja2

from pipelines.report.blocks import Table
from pipelines.report.contents import Contents


def render_page(contents: Contents) -> bytes:
    return render("morning.html", vars(contents))


def render(template: str, contents: Mapping[str, Any]) -> bytes:
    static = files(__package__) / "static"
    scripts = [
        script.read_text(encoding="utf-8")
        for script in (files("plotly") / "package_data" / "plotly.min.js", static / "page.js")
    ]
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (static / name).read_text(encoding="utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["anchor"] = lambda name: name.lower().replace(" ", "-")
    templates.filters["barred_columns"] = _barred_columns
    templates.filters["prose"] = _prose
    page = templates.get_template(template).render(
        **contents,
        style=(static / "page.css").read_text(encoding="utf-8"),
        scripts=scripts,
        script_hashes=" ".join(map(_policy_hash, scripts)),
    )
    return page.encode()


def _barred_columns(table: Table) -> set[int]:
    """Their headings and blanks leave room for the bars, to stay in line with the figures."""
    return {place for row in table.rows for place, cell in enumerate(row) if cell.bar is not None}


def _prose(text: str) -> str:
    """Markup, in which a command looks like one."""
    return re.sub("`(tailmill [^`]*)`", r"<code>\1</code>", html.escape(text))


def _policy_hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
