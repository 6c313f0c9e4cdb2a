"""Repeats the bootstrap tests with other blocks, and compares Sharpe ratios pair by pair."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import product
from typing import get_args

import pandas as pd

from assets.engine.cadence import latest_month_end
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.momentum.positions import MOMENTUM_POSITIONS
from assets.settings import Settings
from riskmodels.inference.snooping import Bootstrap
from riskmodels.momentum.evaluation import pairwise_sharpe_tests, snooping_checks
from warehouse.span import Span
from warehouse.tables import momentum as tables


@dataclass(frozen=True)
class _Spec:
    start: date
    draws: int
    snooping_blocks: tuple[int, ...]
    pairwise: tuple[str, ...]
    sharpe_blocks: tuple[int, ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    momentum, chosen = settings.momentum, settings.momentum.robustness
    if not (chosen.snooping_blocks or chosen.pairwise):
        return []
    blocks = chosen.sharpe_blocks or (momentum.block,)
    spec = _Spec(settings.start, momentum.draws, chosen.snooping_blocks, chosen.pairwise, blocks)
    return [Unit({}, spec, unit.inputs) for unit in MOMENTUM_POSITIONS.following_units(settings)]


def _job(context: Context, task: Task[_Spec]) -> Job:
    span, day = latest_month_end(task, task.spec.start)
    returns = context.store.read(tables.MOMENTUM_RETURNS, span)
    if day is None or returns.empty:
        return partial(Output, span=span)
    return partial(_test, returns, task.spec, day, span)


def _test(returns: pd.DataFrame, spec: _Spec, day: date, span: Span) -> Output:
    snooping = [
        snooping_checks(returns, block, spec.draws, kind).assign(bootstrap=kind, block=block)
        for kind, block in product(get_args(Bootstrap), spec.snooping_blocks)
    ]
    sharpe = [
        pairwise_sharpe_tests(returns, spec.pairwise, block, spec.draws).assign(block=block)
        for block in spec.sharpe_blocks
    ]
    found = {tables.MOMENTUM_SNOOPING_BLOCKS: snooping, tables.MOMENTUM_SHARPE_PAIRS: sharpe}
    rows = {
        t: pd.concat(parts).assign(date=pd.Timestamp(day)) for t, parts in found.items() if parts
    }
    return Output(rows, span=span)


MOMENTUM_SNOOPING_BLOCKS = Stage(
    description="The reality check, SPA and pairwise Sharpe tests, by length of block.",
    tables=(tables.MOMENTUM_SNOOPING_BLOCKS, tables.MOMENTUM_SHARPE_PAIRS),
    upstream=(MOMENTUM_POSITIONS,),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
