"""Runs the Dagster jobs in this process, as `backfill` and `nightly` do."""

from collections.abc import Sequence
from datetime import date
from typing import Any, cast

import pandas as pd

from assets.engine.dagster_assets import ONLY_MISSING_TAG, OPEN_ENDED_TAG
from assets.engine.progress import Progress
from assets.engine.selection import with_upstream
from assets.errors import UserError, did_you_mean
from assets.graph import STAGES
from assets.groups import GROUPS
from assets.project import Project
from assets.settings import Settings
from pipelines.after_run import FlagError, watch_run
from pipelines.dagster_home import open_instance
from pipelines.event_log import EventLog
from pipelines.wiring import BACKFILL_JOB, NIGHTLY_JOB, asset_keys, build_definitions, chosen_assets

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def backfill(
    project: Project,
    start: date | None = None,
    end: date | None = None,
    groups: Sequence[str] = (),
    progress: Progress | None = None,
) -> None:
    """Build up to `end`. Rows from `start` on are recomputed; earlier ones only where missing."""
    with watch_run(project, (progress or Progress()).note):
        _require_groups(groups)
        settings = project.read_settings()
        selection = asset_keys(with_upstream(STAGES, groups)) or chosen_assets(settings.operations)
        tags = _range_tags(settings, start, end)
        _execute(project, settings, BACKFILL_JOB, progress, tags=tags, asset_selection=selection)


def nightly(project: Project, day: date | None = None, progress: Progress | None = None) -> None:
    """Catch up every missing or restated day to `day`, by default today."""
    with watch_run(project, (progress or Progress()).note):
        settings = project.read_settings()
        key = _last_partition(settings, day).isoformat()
        chosen = chosen_assets(settings.operations)
        _execute(
            project, settings, NIGHTLY_JOB, progress, partition_key=key, asset_selection=chosen
        )


def _range_tags(settings: Settings, start: date | None, end: date | None) -> dict[str, str]:
    last = _last_partition(settings, end)
    first = (
        pd.offsets.BDay().rollforward(pd.Timestamp(max(start or date.min, settings.start))).date()
    )
    if first > last:
        raise FlagError(
            f"There is no weekday from {start} to {end or last}. Check --start and --end."
        )
    tags = {
        "dagster/asset_partition_range_start": first.isoformat(),
        "dagster/asset_partition_range_end": last.isoformat(),
    }
    if start is None:
        tags[ONLY_MISSING_TAG] = "true"
    if end is None:
        tags[OPEN_ENDED_TAG] = "true"
    return tags


def _last_partition(settings: Settings, end: date | None) -> date:
    today = pd.Timestamp.now("UTC").date()
    last = pd.offsets.BDay().rollback(pd.Timestamp(min(end or today, today))).date()
    if last < settings.start:
        # Without a flag it is `start` that is wrong, and every night will fail on it.
        raise (FlagError if end and settings.start <= today else UserError)(
            f"Results begin at start = {settings.start}, so there is nothing to build up to "
            f"{last}. Ask for a later date, or lower start in tailmill.toml."
        )
    return last


def _require_groups(groups: Sequence[str]) -> None:
    for group in groups:
        if group not in GROUPS:
            raise FlagError(f"Unknown group {group!r}; {did_you_mean(group, GROUPS)}")


def _execute(
    project: Project, settings: Settings, job: str, progress: Progress | None, **options: Any
) -> None:
    definitions = build_definitions(
        project,
        settings.start,
        settings.operations,
        progress,
        markets=settings.markets,
        expectations=settings.expectations,
    )
    with open_instance(project) as instance, cast(EventLog, instance.event_log_storage).kept_open():
        definitions.resolve_job_def(job).execute_in_process(_QUIET, instance, **options)
