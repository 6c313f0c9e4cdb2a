"""Keeps Dagster's picture of the project in line with the warehouse.

Runs report only their last few days, because Dagster stores an event for each asset and partition.
This fills in the rest, newest first and a little at a time, while the data is already published.
"""

import time
from collections.abc import Iterator
from datetime import date

import dagster as dg

from assets.graph import STAGES
from assets.market_data.raw_prices import LAST_RUN_CHECK, RAW_PRICES
from assets.project import Project
from pipelines import health
from warehouse import connect


def mirror_coverage(
    project: Project, instance: dg.DagsterInstance, keys: list[str], seconds: float
) -> int:
    """Report built partitions for about this long, and say how many are left."""
    deadline = time.monotonic() + seconds
    missing = sorted(_missing_partitions(project, instance, keys), reverse=True)
    for reported, (key, asset) in enumerate(missing):
        if time.monotonic() > deadline:
            return len(missing) - reported
        instance.report_runless_asset_event(dg.AssetMaterialization(asset, partition=key))
    return 0


def mirror_failure(project: Project, instance: dg.DagsterInstance, known: str | None) -> str:
    """Fail the check on the last run, once for each failure. Returns what is now known."""
    failure = " ".join(health.failed_run(project))
    if failure and failure != known:
        instance.report_runless_asset_event(
            dg.AssetCheckEvaluation(
                asset_key=dg.AssetKey(RAW_PRICES.name),
                check_name=LAST_RUN_CHECK.name,
                passed=False,
                description=failure,
            )
        )
    return failure


def _missing_partitions(
    project: Project, instance: dg.DagsterInstance, keys: list[str]
) -> Iterator[tuple[str, str]]:
    through: dict[str, date] = {}
    if project.warehouse_file.exists():
        with connect(project.folder) as warehouse:
            query = "SELECT asset, min(through_date) FROM coverage GROUP BY asset"
            through = dict(warehouse.execute(query).fetchall())
    for stage in STAGES:
        last = through.get(stage.name, date.min).isoformat()
        shown = instance.get_materialized_partitions(dg.AssetKey(stage.name))
        if any(key > last for key in shown):
            # After a rollback or a failed run. Dagster's storage cannot forget single partitions.
            instance.wipe_assets([dg.AssetKey(stage.name)])
            shown = set()
        yield from ((key, stage.name) for key in keys if key <= last and key not in shown)
