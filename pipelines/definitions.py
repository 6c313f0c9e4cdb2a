"""The module that Dagster loads: `dagster dev -w workspace.yaml`.

The project is the one in TAILMILL_PROJECT, else the current folder, else its `demo` folder. With
none of them the graph can still be looked at, and a run says how to make a project.
"""

import os
from datetime import date

import dagster as dg

from assets.errors import UserError
from assets.project import PROJECT_VARIABLE, Project
from assets.settings.operations import Operations
from assets.settings.salvage import salvage_schedule
from pipelines.wiring import build_definitions


@dg.definitions
def defs() -> dg.Definitions:
    named = Project.find()
    candidates = (
        [named] if PROJECT_VARIABLE in os.environ else [named, Project(named.folder / "demo")]
    )
    for project in candidates:
        if project.settings_file.exists():
            try:
                settings = project.read_settings()
            except UserError:
                # Each run loads this anew. It must get as far as its first step, which alerts.
                return build_definitions(project, *salvage_schedule(project))
            return build_definitions(
                project,
                settings.start,
                settings.operations,
                markets=settings.markets,
                expectations=settings.expectations,
            )
    return build_definitions(named, date(2000, 1, 3), Operations())
