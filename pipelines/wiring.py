"""Assembles a project's Dagster definitions: partitions, assets, jobs and the schedule."""

import warnings
from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from functools import partial

import dagster as dg
import pandas as pd

from assets.engine.dagster_assets import (
    DEFER_EVENTS_TAG,
    DUE_TAG,
    ONLY_MISSING_TAG,
    as_asset,
)
from assets.engine.dagster_session import warehouse_resource
from assets.engine.progress import Progress
from assets.engine.selection import Selection
from assets.graph import STAGES
from assets.market_data.prices import with_user_checks
from assets.project import Project
from assets.settings.expectations import Expectation
from assets.settings.markets import Market
from assets.settings.operations import Operations
from assets.settings.schedule import days_behind
from pipelines.after_run import conclude_run
from pipelines.mirror import has_active_run, mirror_checks, mirror_coverage, mirror_runs
from warehouse import WarehouseError
from warehouse.lock import is_being_written

NIGHTLY_JOB = "nightly"
BACKFILL_JOB = "backfill"
_MIRROR_EVERY_SECONDS = 30
_CRON_DAYS = ("1-5", "2-6", "0,3-6")
"""Monday to Friday, then the same one and two days later."""


class _Weekdays(dg.DailyPartitionsDefinition):
    def has_any_partitions_in_window(self, time_window: dg.TimeWindow) -> bool:
        """Each step asks this of every weekend in its range, and Dagster's own answer is slow."""
        first, end = time_window
        is_weekend = (first.weekday(), end.weekday(), end.time()) == (5, 0, time())
        if is_weekend and end - first <= timedelta(days=2):
            return False
        return super().has_any_partitions_in_window(time_window)


def weekday_partitions(start: date) -> dg.DailyPartitionsDefinition:
    # Holidays are empty partitions: they differ by market, and listing them slows Dagster down.
    # The offset admits today, for a desk that loads its closes the same evening.
    return _Weekdays(start_date=start.isoformat(), exclusions=["0 0 * * 0,6"], end_offset=1)


def asset_keys(names: Iterable[str]) -> list[dg.AssetKey]:
    return [dg.AssetKey(name) for name in sorted(names)]


def chosen_assets(operations: Operations) -> list[dg.AssetKey] | None:
    """None stands for all."""
    return asset_keys(Selection(STAGES, operations.groups).built) if operations.groups else None


def build_definitions(
    project: Project,
    start: date,
    operations: Operations,
    progress: Progress | None = None,
    *,
    markets: Sequence[Market] = (),
    expectations: Sequence[Expectation] = (),
) -> dg.Definitions:
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        partitions = weekday_partitions(start)
        assets = [as_asset(with_user_checks(stage, expectations), partitions) for stage in STAGES]
    nightly = dg.define_asset_job(
        NIGHTLY_JOB,
        description="Catches up every missing or restated day to the chosen one.",
        tags={DEFER_EVENTS_TAG: "true", ONLY_MISSING_TAG: "true"},
    )
    backfill = dg.define_asset_job(
        BACKFILL_JOB,
        description="Recomputes a range of any length in one run.",
        tags={DEFER_EVENTS_TAG: "true"},
    )
    at, behind = operations.nightly_at, days_behind(operations, markets)

    @dg.schedule(
        job=nightly,
        cron_schedule=f"{at.minute} {at.hour} * * {_CRON_DAYS[behind]}",
        execution_timezone=operations.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Builds each weekday once its markets have closed.",
    )
    def nightly_schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        closed = context.scheduled_execution_time.date() - timedelta(behind)
        day = pd.offsets.BDay().rollback(pd.Timestamp(closed)).date().isoformat()
        tags = {} if behind else {DUE_TAG: "true"}
        chosen = chosen_assets(operations)
        return dg.RunRequest(run_key=day, partition_key=day, tags=tags, asset_selection=chosen)

    @dg.sensor(
        minimum_interval_seconds=_MIRROR_EVERY_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Makes the partitions, checks and runs shown agree with the warehouse.",
    )
    def mirror_warehouse(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        if is_being_written(project.state_folder) or has_active_run(context.instance):
            return dg.SkipReason("A run is under way.")
        keys = list(partitions.get_partition_keys())
        try:
            mirror_checks(project, context.instance)
            mirror_runs(project, context.instance)
            left = mirror_coverage(project, context.instance, keys, _MIRROR_EVERY_SECONDS / 2)
        except WarehouseError as error:
            return dg.SkipReason(str(error))
        return dg.SkipReason(f"{left:,} built partitions are not shown yet.")

    conclude = partial(conclude_run, project, operations)
    return dg.Definitions(
        assets=assets,
        jobs=[nightly, backfill],
        schedules=[nightly_schedule],
        sensors=[mirror_warehouse],
        resources={"warehouse": warehouse_resource(project, STAGES, progress, conclude)},
        executor=dg.in_process_executor,
    )
