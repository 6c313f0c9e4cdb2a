"""Builds stages into a warehouse in memory, which is never published."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from threadpoolctl import threadpool_limits

from assets.engine.builder import Builder, Request
from assets.engine.fan_out import FanOut
from assets.engine.plan import Plan
from assets.engine.progress import Progress
from assets.engine.stage import Context, Stage
from assets.engine.status_codes import code_new_statuses
from assets.settings import Settings
from warehouse.connection import connect_in_memory
from warehouse.ledger import Ledger
from warehouse.schema import create_bare_schema
from warehouse.store import Store

_RUN_ID = "in-memory"


class MemoryRun:
    def __init__(
        self, stages: Sequence[Stage], settings: Settings, folder: Path, end: date
    ) -> None:
        self.warehouse = connect_in_memory()
        create_bare_schema(self.warehouse)
        self._store, self._plan = Store(self.warehouse), Plan(stages, settings)
        self._ledger, self._request = Ledger(self._store, _RUN_ID), Request(end)
        context = Context(self._store, folder, _RUN_ID, due_date=None)
        fan_out = FanOut(settings.operations.model_copy(update={"workers": 1}))
        self._builder = Builder(self._plan, context, self._ledger, fan_out, Progress())

    def build(self, stage: str) -> None:
        """With whatever it lacks upstream. The sources are read only once."""
        with threadpool_limits(1):
            self._builder.build(self._plan.stages[stage], self._request)
        code_new_statuses(self._store)
        self._ledger.note_forecast_symbols()
