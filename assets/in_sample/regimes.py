"""Dates each sample's regimes: the stress periods of the settings, and the bear markets."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.samples import per_sample
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.in_sample.bear_markets import bear_markets
from warehouse.tables import in_sample as tables


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    equity: str
    stress_periods: tuple[tuple[date, date], ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if (equity := settings.in_sample.equity) is None:
        return []
    stress, inputs = settings.backtests.stress_periods, returns_of(settings, [equity])
    return [
        Unit({"sample": sample.name}, _Spec(sample, equity, stress), inputs)
        for sample in settings.in_sample.samples
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    sample, equity = task.spec.sample, task.spec.equity
    prices = read_panel(context.store, [equity], sample.last).levels[equity]
    return partial(_compute, task.spec, prices[prices.index >= pd.Timestamp(sample.first)])


def _compute(spec: _Spec, prices: pd.Series) -> Output:
    periods = {("bear", first.date(), last.date()) for first, last in bear_markets(prices)}
    for first, last in spec.stress_periods:
        if (first := max(first, spec.sample.first)) <= (last := min(last, spec.sample.last)):
            periods.add(("stress", first, last))
    rows = pd.DataFrame(sorted(periods), columns=["regime", "first_day", "last_day"])
    return Output({tables.IN_SAMPLE_REGIMES: rows})


IN_SAMPLE_REGIMES = Stage(
    description="In-sample: the bear markets of equities, and the stress periods.",
    tables=(tables.IN_SAMPLE_REGIMES,),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_sample(_job),
)
