"""Stages as Dagster assets, and the resource that gives a Dagster run one draft warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date

import dagster as dg
import pandas as pd

from assets.engine.builder import Built, Request
from assets.engine.progress import Progress
from assets.engine.run import Run, open_run
from assets.engine.stage import Check, Stage
from assets.errors import UserError
from assets.project import Project
from warehouse.span import Span

DEFER_EVENTS_TAG = "dagster/defer_asset_events"
"""Dagster spends about 40 ms on each asset and partition, or an hour on a long backfill. This
tag of its own turns that off, and the assets then report their latest days themselves."""

ONLY_MISSING_TAG = "tailmill/only_missing"
"""Leave alone whatever is already built. Without it the run's range is recomputed."""

OPEN_ENDED_TAG = "tailmill/open_ended"
"""Go as far as the data does, and do not count the days after that as late."""

_DAYS_REPORTED = 3


class WarehouseSession:
    """Opens the draft at a run's first step and publishes it at the last, unless one failed."""

    def __init__(
        self, project: Project, stages: Sequence[Stage], progress: Progress | None
    ) -> None:
        self._project, self._stages, self._progress = project, stages, progress
        self._exit = ExitStack()
        self._run: Run | None = None
        self._steps_left: set[str] = set()
        self._failed = False

    @contextmanager
    def step(self, context: dg.AssetExecutionContext, due_date: date | None) -> Iterator[Run]:
        if self._failed:
            raise dg.Failure("An earlier step failed, so this run publishes nothing.")
        try:
            if self._run is None:
                self._run = self._open(context, due_date)
            yield self._run
            self._steps_left.remove(context.op_def.name)
            if not self._steps_left:
                self._exit.close()
                context.log.info("Published the warehouse.")
        except BaseException as error:
            self.abandon(error)
            raise

    def abandon(self, error: BaseException) -> None:
        """Drop the draft, if it is still open."""
        self._failed = True
        self._exit.__exit__(type(error), error, error.__traceback__)

    def _open(self, context: dg.AssetExecutionContext, due_date: date | None) -> Run:
        if "in_process" not in context.job_def.executor_def.name:
            raise dg.Failure("All steps share one draft warehouse: use in_process_executor.")
        self._steps_left = set(context.run.step_keys_to_execute or context.job_def.graph.node_dict)
        progress = self._progress or _LoggedProgress(context.log)
        return self._exit.enter_context(
            open_run(self._project, self._stages, context.run.run_id, due_date, progress)
        )


def warehouse_resource(
    project: Project, stages: Sequence[Stage], progress: Progress | None
) -> dg.ResourceDefinition:
    @dg.resource(description=f"A private copy of the warehouse in {project.folder}.")
    def warehouse() -> Iterator[WarehouseSession]:
        session = WarehouseSession(project, stages, progress)
        try:
            yield session
        finally:
            session.abandon(UserError("it was stopped before its last step"))

    return warehouse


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
        due_date = None if OPEN_ENDED_TAG in tags else min(last, last_finished_weekday())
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


def last_finished_weekday() -> date:
    return (pd.Timestamp.now("UTC") - pd.offsets.BDay()).date()


def _evaluate(check: Check, run: Run, span: Span) -> dg.AssetCheckResult:
    result = check.evaluate(run.store, span)
    # A warning, never a block: what is wrong has been withheld, and other markets must go on.
    return dg.AssetCheckResult(
        check_name=check.name,
        passed=result.passed,
        severity=dg.AssetCheckSeverity.WARN,
        metadata=dict(result.metadata),
    )


def _latest_partitions(built: Built, partitions: dg.PartitionsDefinition) -> list[str]:
    if built.span is None:
        return []
    days = pd.bdate_range(end=built.span.last, periods=_DAYS_REPORTED)
    keys = [f"{day:%Y-%m-%d}" for day in days if day.date() >= built.span.first]
    return [key for key in keys if partitions.has_partition_key(key)]


class _LoggedProgress(Progress):
    def __init__(self, log: dg.DagsterLogManager) -> None:
        self._log = log

    def start(self, stage: str, tasks: int) -> None:
        self._log.info(f"Building {stage}: {tasks} tasks.")

    def note(self, message: str) -> None:
        self._log.info(message)
