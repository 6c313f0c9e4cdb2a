"""Measures the momentum signals and follows the strategies that are built on them."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from riskmodels.momentum import Memory, Variant, run_momentum, signals_on
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends
from warehouse.span import Span
from warehouse.tables import momentum as tables

_TOO_SHORT = "needs two markets priced at two month ends"


@dataclass(frozen=True)
class _Spec:
    start: date
    symbols: tuple[str, ...]
    memory: Memory
    cost: float
    variants: tuple[Variant, ...] | None


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen = settings.momentum
    symbols = tuple(sorted(settings.market_symbols if chosen.symbols is None else chosen.symbols))
    if len(symbols) < 2:
        return []
    variants = tuple(one.variant for one in sorted(chosen.variants, key=lambda one: one.name))
    spec = _Spec(settings.start, symbols, chosen.memory, chosen.cost, variants or None)
    return [Unit({}, spec, returns_of(settings, symbols))]


def _job(context: Context, task: Task[_Spec]) -> Job:
    span = task.span.not_before(task.spec.start)
    if month_ends(span.first, span.last).empty:
        return Output
    panel = read_panel(context.store, task.spec.symbols, span.last)
    return partial(_compute, panel, task.spec, span)


def _compute(panel: Panel, spec: _Spec, span: Span) -> Output:
    if panel.levels.empty:
        return Output(note=_TOO_SHORT)
    # A month's costs depend on the two sets of positions before its end.
    first = max(spec.start, (span.first - pd.offsets.BMonthEnd(2)).date())
    momentum = run_momentum(panel, first, span.last, spec.memory, spec.cost, spec.variants or ())
    rows = {
        tables.MOMENTUM_POSITIONS: momentum.positions,
        tables.MOMENTUM_SIGNALS: momentum.signals,
        tables.MOMENTUM_VARIANCE_RATIOS: momentum.variance_ratios,
        tables.MOMENTUM_HURST: momentum.hurst,
        tables.MOMENTUM_RETURNS: momentum.returns,
        tables.MOMENTUM_VARIANT_MEMORY: momentum.variant_memory,
    }
    return Output(rows, _TOO_SHORT if momentum.signals.empty else None)


def _outlook_job(context: Context, task: Task[_Spec]) -> Job:
    panel = read_panel(context.store, task.spec.symbols, task.through)
    return partial(_compute_outlook, panel, task.through, task.spec)


def _compute_outlook(panel: Panel, day: date, spec: _Spec) -> Output:
    if panel.levels.empty:
        return Output({tables.MOMENTUM_OUTLOOK: pd.DataFrame()})
    signals = signals_on(panel, day, spec.memory, spec.variants or ())
    return Output({tables.MOMENTUM_OUTLOOK: signals})


MOMENTUM_POSITIONS = Stage(
    description="Signals, positions and returns of 53 momentum strategies and their variants.",
    tables=(
        tables.MOMENTUM_POSITIONS,
        tables.MOMENTUM_SIGNALS,
        tables.MOMENTUM_VARIANCE_RATIOS,
        tables.MOMENTUM_HURST,
        tables.MOMENTUM_RETURNS,
        tables.MOMENTUM_VARIANT_MEMORY,
    ),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_task(_job),
    monthly=True,
    skipped_note="momentum needs two markets",
)

MOMENTUM_OUTLOOK = Stage(
    description="Every strategy's signals at the latest close, between month ends too.",
    tables=(tables.MOMENTUM_OUTLOOK,),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_task(_outlook_job),
)
