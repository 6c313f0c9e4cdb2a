"""Stages as Dagster assets."""

from datetime import date

import dagster as dg
import pandas as pd

from assets.engine.builder import Built, Request
from assets.engine.dagster_session import last_finished_weekday
from assets.engine.run import Run
from assets.engine.stage import Check, Stage
from warehouse.span import Span

DEFER_EVENTS_TAG = "dagster/defer_asset_events"
"""Dagster spends about 40 ms on each asset and partition, or an hour on a long backfill. This
tag of its own turns that off, and the assets then report their latest days themselves."""

ONLY_MISSING_TAG = "tailmill/only_missing"
"""Leave alone whatever is already built. Without it the run's range is recomputed."""

OPEN_ENDED_TAG = "tailmill/open_ended"
"""Go as far as the data does, and do not count the days after that as late."""

DUE_TAG = "tailmill/due"
"""The last day's prices are expected even if it is today, as on an evening's schedule."""

_DAYS_REPORTED = 3


def as_asset(stage: Stage, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    columns = [dg.TableColumn(c.name, c.type, c.comment) for c in stage.tables[0].columns]

    @dg.asset(
        name=stage.name,
        group_name=stage.group,
        description=stage.description,
        deps=[needed.name for needed in stage.upstream],
        partitions_def=partitions,
        backfill_policy=dg.BackfillPolicy.single_run(),
        required_resource_keys={"warehouse"},
        kinds={"duckdb"},
        code_version=str(stage.revision),
        metadata={
            "tables": ", ".join(table.name for table in stage.tables),
            "dagster/column_schema": dg.TableSchema(columns),
        },
        check_specs=[
            dg.AssetCheckSpec(check.name, asset=stage.name, description=check.description)
            for check in stage.checks
        ],
    )
    def materialise(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        first, last = map(date.fromisoformat, context.partition_key_range)
        tags = context.run.tags
        request = Request(last, None if ONLY_MISSING_TAG in tags else first)
        closed = last if DUE_TAG in tags else min(last, last_finished_weekday())
        due_date = None if OPEN_ENDED_TAG in tags else closed
        with context.resources.warehouse.step(context, due_date) as run:
            built = run.builder.build(stage, request)
            checked = Span(min(first, (built.span or Span(first)).first), last)
            results = [_evaluate(check, run, checked) for check in stage.checks]
            [total] = run.store.query(f"SELECT count(*) AS n FROM {stage.tables[0].name}")["n"]
        metadata = {"rows_written": built.rows, "dagster/row_count": total}
        if DEFER_EVENTS_TAG in tags:
            for key in _latest_partitions(built, partitions):
                context.log_event(dg.AssetMaterialization(stage.name, None, metadata, key))
        return dg.MaterializeResult(metadata=metadata, check_results=results)

    return materialise


def _evaluate(check: Check, run: Run, span: Span) -> dg.AssetCheckResult:
    result = check.evaluate(run.store, span)
    # Never a block: what is wrong has been withheld, and other markets must go on.
    return dg.AssetCheckResult(
        check_name=check.name,
        passed=result.passed,
        severity=dg.AssetCheckSeverity.ERROR if check.is_grave else dg.AssetCheckSeverity.WARN,
        metadata=dict(result.metadata),
    )


def _latest_partitions(built: Built, partitions: dg.PartitionsDefinition) -> list[str]:
    if built.span is None:
        return []
    days = pd.bdate_range(end=built.span.last, periods=_DAYS_REPORTED)
    keys = [f"{day:%Y-%m-%d}" for day in days if day.date() >= built.span.first]
    return [key for key in keys if partitions.has_partition_key(key)]
