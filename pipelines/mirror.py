"""Keeps Dagster's picture of the project in line with the warehouse.

Dagster hears of a step when it ends, and so shows work that a failure or a rollback then keeps out
of the warehouse. And runs report only their last few days, because it stores an event for each
asset and partition. This takes back the one and fills in the other.
"""

import time
from collections.abc import Iterator
from datetime import date

import dagster as dg
from dagster._core.storage.asset_check_execution_record import AssetCheckExecutionRecord
from dagster._core.storage.dagster_run import NOT_FINISHED_STATUSES

from assets.engine.stage import CheckResult, Stage
from assets.graph import STAGES
from assets.market_data.raw_prices import LAST_RUN_CHECK, RAW_PRICES
from assets.project import Project
from assets.published import open_published
from pipelines import health
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables.operations import LEFT_OUT_ASSETS

WAREHOUSE_TAG = "warehouse"
"""On a run that succeeded: "rolled back" while the published warehouse lacks its work."""

_AS_OF = "published_by"
_LEFT_OUT = CheckResult(True, {"skipped": "operations.groups leaves this asset out"})
_LAST_RUN = dg.AssetCheckKey(dg.AssetKey(RAW_PRICES.name), LAST_RUN_CHECK.name)


def has_active_run(instance: dg.DagsterInstance) -> bool:
    return instance.get_runs_count(dg.RunsFilter(statuses=NOT_FINISHED_STATUSES)) > 0


def published_runs(project: Project) -> list[str]:
    """The ids of the runs that made the published warehouse, oldest first."""
    query = "SELECT run_id FROM runs WHERE published_at IS NOT NULL ORDER BY published_at"
    return [run_id for (run_id,) in _rows(project, query)]


def mirror_runs(project: Project, instance: dg.DagsterInstance) -> None:
    published = set(published_runs(project))
    for run in instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.SUCCESS])):
        state = "published" if run.run_id in published else "rolled back"
        if run.tags.get(WAREHOUSE_TAG, "published") != state:
            instance.add_run_tags(run.run_id, {WAREHOUSE_TAG: state})


def mirror_coverage(
    project: Project, instance: dg.DagsterInstance, keys: list[str], seconds: float
) -> int:
    """Report built partitions, newest first, for about this long. Says how many are left."""
    deadline = time.monotonic() + seconds
    missing = sorted(_missing_partitions(project, instance, keys), reverse=True)
    for reported, (key, asset) in enumerate(missing):
        if time.monotonic() > deadline:
            return len(missing) - reported
        instance.report_runless_asset_event(dg.AssetMaterialization(asset, partition=key))
    return 0


def mirror_failure(project: Project, instance: dg.DagsterInstance, shown: str | None) -> bool:
    """Fail the check on the last run if that run failed, unless it shows that failure already."""
    failure = " ".join(health.failed_run(project))
    if failure and failure != shown:
        instance.report_runless_asset_event(
            dg.AssetCheckEvaluation(_LAST_RUN.asset_key, _LAST_RUN.name, False, description=failure)
        )
    return bool(failure)


def mirror_checks(project: Project, instance: dg.DagsterInstance) -> None:
    """Evaluate again every check whose result is not that of the published warehouse."""
    checks = {
        dg.AssetCheckKey(dg.AssetKey(stage.name), check.name): (stage, check)
        for stage in STAGES
        for check in stage.checks
    }
    shown = instance.event_log_storage.get_latest_asset_check_execution_by_key(list(checks))
    last_run = _evaluation(shown.get(_LAST_RUN))
    if mirror_failure(project, instance, last_run.description if last_run else None):
        del checks[_LAST_RUN]
    if not (runs := published_runs(project)):
        return
    with open_published(project) as warehouse:
        store = Store(warehouse)
        left_out = set(store.read(LEFT_OUT_ASSETS)["asset"])
        for key, (stage, check) in checks.items():
            if _run_behind(shown.get(key)) != runs[-1] and (span := _last_built(store, stage)):
                # A stage that comes with a group is built in part, and its checks know which.
                is_idle = stage.name in left_out and not stage.comes_with
                result = _LEFT_OUT if is_idle else check.evaluate(store, span)
                metadata = {**result.metadata, _AS_OF: runs[-1]}
                instance.report_runless_asset_event(
                    dg.AssetCheckEvaluation(
                        key.asset_key,
                        key.name,
                        result.passed,
                        metadata,
                        severity=dg.AssetCheckSeverity.WARN,
                    )
                )


def _evaluation(record: AssetCheckExecutionRecord | None) -> dg.AssetCheckEvaluation | None:
    event = record.event.dagster_event if record and record.event else None
    data = event.event_specific_data if event else None
    return data if isinstance(data, dg.AssetCheckEvaluation) else None


def _run_behind(record: AssetCheckExecutionRecord | None) -> object:
    if record is None or (evaluation := _evaluation(record)) is None:
        return None
    return evaluation.metadata[_AS_OF].value if _AS_OF in evaluation.metadata else record.run_id


def _last_built(store: Store, stage: Stage) -> Span | None:
    """The dates of the last run that wrote this stage, which are those that its checks saw."""
    found = store.query(
        """
        SELECT min(first_date), max(last_date) FROM builds WHERE asset = ?
        GROUP BY run_id ORDER BY max(built_at) DESC LIMIT 1
        """,
        stage.name,
    )
    return None if found.empty else Span(*(day.date() for day in found.iloc[0]))


def _missing_partitions(
    project: Project, instance: dg.DagsterInstance, keys: list[str]
) -> Iterator[tuple[str, str]]:
    through = dict(_rows(project, "SELECT asset, min(through_date) FROM coverage GROUP BY asset"))
    events = instance.event_log_storage
    for stage in STAGES:
        asset, last = dg.AssetKey(stage.name), through.get(stage.name, date.min).isoformat()
        shown = instance.get_materialized_partitions(asset)
        if unpublished := [key for key in shown if key > last]:
            try:
                events.wipe_asset_partitions(asset, unpublished)
            except NotImplementedError:  # Dagster's own storage, as under `dagster dev`.
                instance.wipe_assets([asset])
                shown = set()
        # A run that failed to recompute a partition has left its rows as they were.
        failed = events.get_latest_asset_partition_materialization_attempts_without_materializations
        shown -= failed(asset).keys()
        yield from ((key, stage.name) for key in keys if key <= last and key not in shown)


def _rows(project: Project, query: str) -> list[tuple]:
    if not (project.warehouse_file.is_symlink() or project.warehouse_file.exists()):
        return []
    with open_published(project) as warehouse:
        return warehouse.execute(query).fetchall()
