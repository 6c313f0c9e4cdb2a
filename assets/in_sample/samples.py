"""What the group's stages share: when a sample is due, and how its returns are read."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Protocol, TypeVar

import pandas as pd

from assets.engine.stage import Context, Job, Jobs, Output, Task, per_task
from assets.market_data.reading import read_log_returns
from assets.settings.in_sample import Sample
from riskmodels.diagnostics import Diagnostic
from riskmodels.forecasting.history import ReturnHistory
from warehouse.store import Store


class _OfSample(Protocol):
    @property
    def sample(self) -> Sample: ...


_Spec = TypeVar("_Spec", bound=_OfSample)


def per_sample(job: Callable[[Context, Task[_Spec]], Job]) -> Jobs[_Spec]:
    """Runs `job` only in the task that reaches the sample's last date, and dates its rows there.

    The job must give a reason for missing results as a row's status, since later runs clear a note.
    """

    def once_reached(context: Context, task: Task[_Spec]) -> Job:
        last = task.spec.sample.last
        if task.span.first <= last <= task.span.last:
            return partial(_dated, job(context, task), last)
        waiting = f"the prices have not reached the sample's last date, {last}"
        return partial(Output, note=waiting if task.through < last else None)

    return per_task(once_reached)


def read_history(store: Store, sample: Sample, symbol: str) -> ReturnHistory:
    returns, ranges = read_log_returns(store, symbol, sample.last)
    return ReturnHistory.of(returns[pd.Timestamp(sample.first) :], ranges)


def rows_of_tests(tests: Mapping[str, Diagnostic]) -> pd.DataFrame:
    return pd.DataFrame([{"test": name} | result._asdict() for name, result in tests.items()])


def _dated(job: Job, day: date) -> Output:
    output = job()
    rows = {table: frame.assign(date=pd.Timestamp(day)) for table, frame in output.rows.items()}
    return replace(output, rows=rows)
