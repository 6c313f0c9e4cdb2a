"""What each day's position would have gained over the window: all that a horizon asks of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from assets.books.reading import BookReader, StoredBook
from assets.books.scenario_forecasts import ScenarioSpec
from assets.market_data.reading import read_log_returns
from assets.settings import Settings
from riskmodels.books.daily import ScenarioMethod
from riskmodels.books.exposures import Exposures
from riskmodels.books.holdings import book_values
from riskmodels.conventions import FitError, FloatArray
from riskmodels.horizons.rolling import PastGains, past_returns
from warehouse.span import Span
from warehouse.store import Store


@dataclass(frozen=True)
class GainsSource:
    """The settings behind the past gains of a market, or of a book."""

    window: int
    book: ScenarioSpec | None = None

    @classmethod
    def of(cls, settings: Settings, symbol: str, model: str) -> Self:
        variant, window = settings.forecasts.named_variants.get(model), settings.forecasts.window
        for book in settings.books:
            if book.name == symbol:
                spec = ScenarioSpec.of(settings, book).varied_by(variant)
                return cls(spec.method.window, spec)
        return cls(variant.first_window(window) if variant else window)

    def read(self, store: Store, reader: BookReader, symbol: str, span: Span) -> PastGains:
        if self.book is None:
            return past_returns(read_log_returns(store, symbol, span.last)[0], self.window)
        stored = self.book.valuation.read_positions(reader, symbol, span, self.window)
        return _BookGains(stored, self.book.method)


@dataclass(frozen=True)
class _BookGains:
    """In fractions of the book's value; none on a day that has no scenarios."""

    stored: StoredBook | None
    method: ScenarioMethod

    def __call__(self, day: pd.Timestamp) -> FloatArray:
        if self.stored is None or day not in self._held:
            return np.empty(0)
        exposures, value = self._held[day]
        try:
            scenarios = self.method.scenarios(exposures, self.stored.markets, day)
        except FitError:
            return np.empty(0)
        gains = exposures.unit_gains(scenarios.factors, np.expm1(scenarios.past))
        return gains @ exposures.net / value

    @cached_property
    def _held(self) -> dict[pd.Timestamp, tuple[Exposures, float]]:
        if self.stored is None or (holdings := self.stored.holdings()).empty:
            return {}
        values = book_values(holdings)
        return {day: (own, values[day]) for day, own in Exposures.by_day(holdings)}
