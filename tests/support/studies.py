"""Runs a study on a tiny design."""

import re

from assets.project import Project
from pipelines.studies.page import write_page
from tests.support.pages import words


def study_page(name, desk):
    """Builds the desk's settings, and gives the page without its scripts and style."""
    desk.build()
    return page_of(name, desk)


def page_of(name, desk):
    path, _ = write_page(Project(desk.folder), name)
    page = re.sub("<(script|style)>.*?</\\1>", "", path.read_text(encoding="utf-8"), flags=re.S)
    assert not re.search(r"\b(nan|None|NaT|inf)\b|<NA>", words(page))
    return page
