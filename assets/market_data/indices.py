"""Derives Tailmill's own indices, which later stages treat like any market."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, UnitRef
from assets.market_data.reading import read_panel
from assets.market_data.returns import RETURNS
from assets.settings import Settings
from assets.settings.indices import Index
from riskmodels.series.index import build_index
from riskmodels.series.panel import Panel
from warehouse.tables import market_data as tables

_OURS = "Derived by Tailmill; not a published index."
_SYNTHETIC = (
    "Synthetic leveraged fund: {:g} times the daily return of {}, with no fees or financing, and "
    "not the price of any traded fund."
)


def returns_of(settings: Settings, symbols: Sequence[str]) -> list[UnitRef]:
    """The units that write these symbols' returns."""
    markets = set(settings.market_symbols)
    return [(RETURNS.name if symbol in markets else INDICES.name, symbol) for symbol in symbols]


def _units(settings: Settings) -> list[Unit[Index]]:
    return [
        Unit({"symbol": index.symbol}, index, returns_of(settings, list(index.weights)))
        for index in settings.all_indices
    ]


def _jobs(context: Context, tasks: Sequence[Task[Index]]) -> Iterator[Job]:
    markets = context.store.read(tables.MARKETS).dropna(subset="caveat")
    for task in tasks:
        members = list(task.spec.weights)
        caveats = markets["caveat"][markets["symbol"].isin(members)]
        panel = read_panel(context.store, members, task.span.last)
        yield partial(_compute, task.spec, panel, list(caveats))


def _compute(index: Index, panel: Panel, member_caveats: Sequence[str]) -> Output:
    history = build_index(panel, index.weights, index.leverage).reset_index()
    level = history.pop("level")
    sentences = dict.fromkeys(part.rstrip(".") for c in member_caveats for part in c.split(". "))
    own = _SYNTHETIC.format(index.leverage, ", ".join(index.weights)) if index.leverage else _OURS
    caveat = own + (f" Among its members: {'. '.join(sentences)}." if sentences else "")
    weights = pd.Series(index.weights)
    rows = {
        tables.RETURNS: history.iloc[1:],
        tables.PRICES: history[["date"]].assign(
            close=level, adjusted_close=level, high=None, low=None
        ),
        tables.INDEX_MEMBERS: (weights / weights.sum())
        .rename_axis("member")
        .reset_index(name="weight"),
        tables.MARKETS: pd.DataFrame([{"name": _name(index), "sector": index.sector}]).assign(
            source="derived",
            calendar=None,
            basis="members' returns, reset to the weights daily",
            caveat=caveat,
        ),
    }
    lost_on = history["date"][level == 0].dt.date
    return Output(rows, next((f"the fund lost everything on {day}" for day in lost_on), None))


def _name(index: Index) -> str | None:
    if index.leverage and index.name and "synthetic" not in index.name.casefold():
        return f"{index.name} (synthetic)"
    return index.name


INDICES = Stage(
    name="indices",
    description="Tailmill's own sector and all-commodity indices, stored in returns and prices.",
    tables=(tables.RETURNS, tables.PRICES, tables.INDEX_MEMBERS, tables.MARKETS),
    upstream=(RETURNS,),
    units=_units,
    jobs=_jobs,
    skipped_note="an index needs two markets with a sector",
)

ALL_RETURNS: tuple[Stage, ...] = (RETURNS, INDICES)
"""The upstream of a stage whose inputs come from `returns_of`."""
