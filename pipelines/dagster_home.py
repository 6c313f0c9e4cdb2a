"""Dagster's state for a project, kept inside the project folder."""

import json

import dagster as dg
from filelock import FileLock

from assets.project import Project

_CONFIG = """\
# Tailmill rewrites this file at every start.
telemetry:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 1
event_log_storage:
  module: pipelines.event_log
  class: EventLog
  config:
    base_dir: {events}
"""


def open_instance(project: Project) -> dg.DagsterInstance:
    home = project.dagster_home
    home.mkdir(parents=True, exist_ok=True)
    # Two first runs at once would both try to create Dagster's tables.
    with FileLock(home / "setup.lock"):
        # Written each time, since it holds an absolute path and the project may have moved.
        config = _CONFIG.format(events=json.dumps(str(home / "history" / "runs")))
        (home / "next.yaml").write_text(config, encoding="utf-8")
        (home / "next.yaml").replace(home / "dagster.yaml")
        instance = dg.DagsterInstance.from_config(str(home))
        instance.get_runs_count()
    return instance
