"""Runs the tail protection rules on the stored ES forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from assets.books.valuation import Valuation
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, UnitRef, per_task
from assets.errors import UserError, did_you_mean
from assets.forecasts.forecasters import FORECASTERS, forecast_units
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.raw_prices import RAW_PRICES
from assets.market_data.total_returns import TOTAL_RETURNS, read_cash_rates
from assets.settings import Settings
from assets.settings.books import BookSettings, markets_of
from assets.settings.protection import Protection
from riskmodels.books.book import converted
from riskmodels.protection import Terms, protect, protected_market
from riskmodels.series.returns import simple_change
from riskmodels.statuses import LIKELY_ROLL
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import protection as tables
from warehouse.views.forecasts import PREFERRED_MODELS

_EARNED = """
    SELECT r.date, coalesce(simple_return, pnl_amount / nullif(book_value, 0)) AS earned
    FROM book_returns r JOIN book_values v ON v.symbol = r.symbol AND v.date = held_from
    WHERE r.symbol = ?
"""


@dataclass(frozen=True)
class ProtectionSpec:
    symbol: str
    model: str
    terms: Terms
    cash: tuple[str, str] | None
    """The symbol of the rates, and their unit."""
    futures: bool
    book: Valuation | None
    volatility_target: float | None = None
    volatility_reference: str | None = None


def _units(settings: Settings) -> list[Unit[ProtectionSpec]]:
    forecasts = forecast_units(settings) if settings.protection else []
    cash = (settings.cash.symbol, settings.cash.unit) if settings.cash else None
    units = []
    for entry in settings.protection:
        inputs = inputs_by_model(entry, forecasts)
        model = checked_model(entry, entry.model, inputs)
        book = next((book for book in settings.books if book.name == entry.symbol), None)
        spec = ProtectionSpec(
            entry.symbol,
            model,
            entry.terms(settings.forecasts.tail_probs),
            cash,
            cash is not None and _earns_interest(settings, entry, book),
            Valuation.of(settings, book) if book else None,
            entry.volatility_target,
            entry.volatility_reference,
        )
        rates = [(RAW_PRICES.name, cash[0])] if cash else []
        reference = returns_of(settings, list(filter(None, [entry.volatility_reference])))
        units.append(Unit({"protection": entry.label}, spec, [*inputs[model], *rates, *reference]))
    return units


def inputs_by_model(entry: Protection, forecasts: Sequence[Unit]) -> dict[str, Sequence[UnitRef]]:
    return {u.scope["model"]: u.inputs for u in forecasts if u.scope["symbol"] == entry.symbol}


def checked_model(entry: Protection, model: str | None, inputs: Mapping[str, object]) -> str:
    forecast = sorted(inputs)
    if model is None:
        return next(name for name in (*PREFERRED_MODELS, *forecast) if name in forecast)
    if model not in forecast:
        raise UserError(
            f"protection[{entry.label}]: {entry.symbol} has no forecasts from {model!r}; "
            f"add that model to its settings, or {did_you_mean(model, forecast)}"
        )
    return model


def _earns_interest(settings: Settings, entry: Protection, book: BookSettings | None) -> bool:
    if entry.futures is not None:
        return entry.futures
    held = markets_of(book, settings.books) if book else [entry.symbol]
    if held is None:
        raise UserError(
            f"protection[{entry.label}]: set futures = true if the book holds futures, whose "
            "collateral earns the rate of [cash], and futures = false if it is paid for in full."
        )
    funded = {unit.name for unit in TOTAL_RETURNS.units(settings)}
    return set(held) <= funded


def read_es(store: Store, spec: ProtectionSpec, model: str, last: date) -> pd.Series:
    """In simple returns."""
    es = store.query(
        """
        SELECT date, es FROM risk_forecasts
        WHERE symbol = ? AND model = ? AND side = 'long' AND tail_prob = ? AND date <= ?
        ORDER BY date
        """,
        *(spec.symbol, model, spec.terms.tail_prob, last),
    ).set_index("date")["es"]
    return es if spec.book else -np.expm1(-es)


def read_market(store: Store, spec: ProtectionSpec, last: date) -> pd.DataFrame:
    es = read_es(store, spec, spec.model, last)
    if es.isna().all():
        return pd.DataFrame()
    if spec.book:
        returns = _book_returns(store, spec.symbol, spec.book, pd.DatetimeIndex(es.index))
    else:
        returns = _market_returns(store, spec.symbol, last)
    rates = read_cash_rates(store, *spec.cash, Span(last=last)) if spec.cash else None
    reference = spec.volatility_reference
    target = _market_returns(store, reference, last) if reference else spec.volatility_target
    return protected_market(returns, es, rates, spec.futures, target)


def _market_returns(store: Store, symbol: str, last: date) -> pd.Series:
    """Unlike forecast_outcomes, with the moves across gaps. Nobody earns the jump at a roll."""
    return store.query(
        """
        SELECT date, CASE WHEN status = ? THEN 0 ELSE coalesce(simple_return, 0) END AS move
        FROM returns WHERE symbol = ? AND date <= ? ORDER BY date
        """,
        *(LIKELY_ROLL, symbol, last),
    ).set_index("date")["move"]


def _book_returns(
    store: Store, name: str, valuation: Valuation, days: pd.DatetimeIndex
) -> pd.Series:
    """For every day: a closed market's move counts when it reopens, as for lots it always does."""
    if len(store.query("FROM book_statements WHERE symbol = ? LIMIT 1", name)):
        earned = store.query(_EARNED, name).set_index("date")["earned"]
        return earned.reindex(days).astype(float).fillna(0)
    book = valuation.read(store, name, days[-1].date())
    assert book is not None, "a book with forecasts has positions"
    marks = book.panel.marks(days)
    moves = converted(simple_change(marks.shift(), marks), book.rates)
    return (book.weights.reindex(days, method="ffill").shift() * moves).sum(axis=1)


def _job(context: Context, task: Task[ProtectionSpec]) -> Job:
    return partial(_compute, task, read_market(context.store, task.spec, task.span.last))


def _compute(task: Task[ProtectionSpec], market: pd.DataFrame) -> Output:
    if market.empty:
        return Output(note=f"{task.spec.symbol} has no ES forecast from {task.spec.model} yet")
    # Decades take a fraction of a second, so there is no state to store and resume from.
    rows = task.span.clip(protect(market, task.spec.terms))
    return Output({tables.PROTECTION_PATHS: rows})


PROTECTION_PATHS = Stage(
    description="Daily exposures and returns of ES targeting, CPPI, DPPI and their rivals.",
    tables=(tables.PROTECTION_PATHS,),
    upstream=(RAW_PRICES, *ALL_RETURNS, *FORECASTERS),
    units=_units,
    jobs=per_task(_job),
)
