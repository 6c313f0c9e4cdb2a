"""Ranks the markets at month ends and follows the momentum strategies built on the ranks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.market_data.indices import INDICES, returns_of
from assets.market_data.reading import read_panel
from assets.market_data.returns import RETURNS
from assets.settings import Settings
from riskmodels.momentum import cross_sectional_momentum
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends
from warehouse.span import Span
from warehouse.tables import momentum as tables


@dataclass(frozen=True)
class _Spec:
    start: date
    symbols: tuple[str, ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen = settings.momentum.symbols
    symbols = tuple(sorted(settings.market_symbols if chosen is None else chosen))
    if len(symbols) < 2:
        return []
    return [Unit({}, _Spec(settings.start, symbols), returns_of(settings, symbols))]


def _jobs(context: Context, tasks: Sequence[Task[_Spec]]) -> Iterator[Job]:
    for task in tasks:
        span = task.span.not_before(task.spec.start)
        if month_ends(span.first, span.last).empty:
            yield Output
        else:
            panel = read_panel(context.store, task.spec.symbols, span.last)
            yield partial(_compute, panel, task.spec.start, span)


def _compute(panel: Panel, start: date, span: Span) -> Output:
    dates = month_ends(min([pd.Timestamp(span.first), *panel.levels.index[:1]]), span.last)
    marks = panel.marks(dates)
    momentum = cross_sectional_momentum(marks.where(panel.is_trading(dates)), last_prices=marks)
    first_held = pd.Timestamp(start) + pd.offsets.BMonthEnd(0) + pd.offsets.Day()
    rows = {
        tables.MOMENTUM_POSITIONS: span.clip(momentum.positions),
        tables.MOMENTUM_SIGNALS: span.clip(momentum.signals),
        tables.MOMENTUM_RETURNS: span.not_before(first_held.date()).clip(momentum.returns),
    }
    note = "needs two markets priced at two month ends" if momentum.signals.empty else None
    return Output(rows, note)


MOMENTUM_POSITIONS = Stage(
    name="momentum_positions",
    group="momentum",
    description="Signals, positions and returns of the 25 cross-sectional momentum strategies.",
    tables=(tables.MOMENTUM_POSITIONS, tables.MOMENTUM_SIGNALS, tables.MOMENTUM_RETURNS),
    upstream=(RETURNS, INDICES),
    units=_units,
    jobs=_jobs,
    monthly=True,
    skipped_note="momentum needs two markets",
)
