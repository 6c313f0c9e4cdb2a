"""Forecasts each book from its scenarios: by headline, and by any model of a single market."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from assets.books.reading import BookReader, StoredBook, with_one_reader
from assets.books.returns import BOOK_RETURNS
from assets.books.scenario_inputs import scenario_method
from assets.books.valuation import Valuation
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.settings import Settings
from assets.settings.book_models import scenario_models
from assets.settings.books import BookSettings
from riskmodels.books.daily import HoldingForecasts, ScenarioMethod, forecast_holdings
from riskmodels.books.holdings import book_values
from riskmodels.forecasting import Variant
from warehouse.tables import books as tables
from warehouse.tables.forecasts import FORECAST_PITS, RISK_FORECASTS


@dataclass(frozen=True)
class ScenarioSpec:
    valuation: Valuation
    method: ScenarioMethod
    variant: Variant | None = None

    @classmethod
    def of(cls, settings: Settings, book: BookSettings) -> "ScenarioSpec":
        return cls(Valuation.of(settings, book), scenario_method(settings, book))

    def varied_by(self, variant: Variant | None) -> "ScenarioSpec":
        if variant is None:
            return self
        method = replace(self.method, window=variant.first_window(self.method.window))
        return ScenarioSpec(self.valuation, method, variant)


def _units(settings: Settings) -> list[Unit[ScenarioSpec]]:
    specs = {book.name: ScenarioSpec.of(settings, book) for book in settings.books}
    return [
        Unit(
            {"symbol": book.name, "model": model},
            specs[book.name].varied_by(settings.forecasts.named_variants.get(model)),
            [(BOOK_RETURNS.name, book.name)],
        )
        for book in settings.books
        for model in scenario_models(settings, book)
    ]


def _job(context: Context, reader: BookReader, task: Task[ScenarioSpec]) -> Job:
    window = max(unit.spec.method.window for unit in task.units)
    book = task.spec.valuation.read_positions(reader, task.symbol, task.span, window)
    outcomes = context.store.read(tables.BOOK_RETURNS, task.span, symbol=task.symbol)
    return Output if book is None else partial(_compute, task, book, outcomes)


def _compute(task: Task[ScenarioSpec], book: StoredBook, outcomes: pd.DataFrame) -> Output:
    outcomes, holdings = outcomes.set_index("held_from"), book.holdings()
    # An earlier day is forecast again only for the PIT of an outcome in the span.
    is_wanted = holdings["date"] >= pd.Timestamp(task.span.first)
    holdings = holdings[is_wanted | holdings["date"].isin(outcomes.index)]
    if holdings.empty:
        return Output()
    values = book_values(holdings)
    earned = (outcomes["simple_return"] * values).dropna().to_dict()
    found = _forecast(task, holdings, book, earned)

    def as_fractions(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
        value = values.reindex(rows["date"]).to_numpy()
        return rows.assign(**{name: rows[name] / value for name in columns})

    parts = as_fractions(found.contributions, "contribution")
    by_market = parts.groupby(["model", "tail_prob", "date", "member"], as_index=False)
    rows = {
        RISK_FORECASTS: as_fractions(found.risk, "var", "es").assign(side="long"),
        tables.ES_CONTRIBUTIONS: by_market["contribution"].sum(),
        tables.POSITION_CONTRIBUTIONS: parts.drop(columns="member"),
        FORECAST_PITS: found.pits.assign(
            date=outcomes["date"].reindex(found.pits["date"]).array
        ).dropna(),
    }
    return Output(rows)


def _forecast(
    task: Task[ScenarioSpec],
    holdings: pd.DataFrame,
    book: StoredBook,
    earned: dict[pd.Timestamp, float],
) -> HoldingForecasts:
    """Models with the same window share each day's scenarios."""
    by_window: dict[int, dict[str, Variant]] = defaultdict(dict)
    for model, unit in zip(task.models, task.units, strict=True):
        by_window[unit.spec.method.window][model] = unit.spec.variant or Variant(model)
    found = [
        forecast_holdings(
            holdings, book.markets, replace(task.spec.method, window=days), list(own), earned, own
        )
        for days, own in by_window.items()
    ]
    return HoldingForecasts(
        *(pd.concat(part, ignore_index=True) for part in zip(*found, strict=True))
    )


SCENARIO_FORECASTS = Stage(
    name="scenario_forecasts",
    description="Each book's headline VaR and ES, and those of any single-market model on it.",
    tables=(RISK_FORECASTS, tables.ES_CONTRIBUTIONS, tables.POSITION_CONTRIBUTIONS, FORECAST_PITS),
    upstream=(BOOK_RETURNS,),
    units=_units,
    jobs=with_one_reader(_job),
    by_symbol=True,
)
