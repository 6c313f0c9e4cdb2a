"""Runs a study on a tiny design."""

import re

from assets.engine.selection import Selection
from assets.graph import STAGES
from assets.project import Project
from assets.settings import parse_settings
from pipelines.studies.page import write_page
from tests.support.pages import words


def build_groups(desk, end=None, rebuild_from=None):
    """Builds what [operations] groups asks for, as the command does."""
    project = Project(desk.folder)
    groups = parse_settings(project.read_settings_text(), project.settings_file).operations.groups
    desk.build(end, only=Selection(STAGES, groups).built, rebuild_from=rebuild_from)


def study_page(name, desk, end=None):
    """Builds the desk's settings, and gives the page without its scripts and style."""
    build_groups(desk, end)
    return page_of(name, desk)


def page_of(name, desk):
    path, _ = write_page(Project(desk.folder), name)
    page = re.sub("<(script|style)>.*?</\\1>", "", path.read_text(encoding="utf-8"), flags=re.S)
    assert not re.search(r"\b(nan|None|NaT|inf)\b|<NA>", words(page))
    return page
