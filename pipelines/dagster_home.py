"""Dagster's state for a project, kept inside the project folder."""

import dagster as dg
from filelock import FileLock

from assets.project import Project

_CONFIG = """\
telemetry:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 1
"""


def open_instance(project: Project) -> dg.DagsterInstance:
    home = project.dagster_home
    home.mkdir(parents=True, exist_ok=True)
    # Two first runs at once would both try to create Dagster's tables.
    with FileLock(home / "setup.lock"):
        config = home / "dagster.yaml"
        if not config.exists():
            config.write_text(_CONFIG, encoding="utf-8")
        instance = dg.DagsterInstance.from_config(str(home))
        instance.get_runs_count()
    return instance
