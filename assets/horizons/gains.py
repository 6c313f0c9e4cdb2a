"""What each day's position would have gained over the window: all that a horizon asks of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from assets.books.returns import Valuation
from assets.market_data.reading import read_log_returns
from assets.settings import Settings
from riskmodels.conventions import FloatArray
from riskmodels.horizons.rolling import PastGains, past_returns
from warehouse.span import Span
from warehouse.store import Store


@dataclass(frozen=True)
class Holding:
    """The settings behind the past gains of a market, or of a book."""

    window: int
    valuation: Valuation | None = None

    @classmethod
    def of(cls, settings: Settings, symbol: str) -> Self:
        for book in settings.books:
            if book.name == symbol:
                return cls(book.window or settings.forecasts.window, Valuation.of(settings, book))
        return cls(settings.forecasts.window)

    def read(self, store: Store, symbol: str, span: Span) -> PastGains:
        if self.valuation:
            return _book_gains(store, symbol, span, self.valuation, self.window)
        return past_returns(read_log_returns(store, symbol, span.last)[0], self.window)


def _book_gains(
    store: Store, name: str, span: Span, valuation: Valuation, window: int
) -> PastGains:
    """In fractions of the book's value, for the days of the span that can have a forecast."""
    book, held = valuation.read(store, name, span.last), {}
    for basket in book.baskets(max(span.first, valuation.start), span.last) if book else ():
        moves, (rows, _) = basket.history.to_numpy(float), basket.standing(window)
        days = zip(basket.weights.index, rows, basket.weights.to_numpy(float), strict=True)
        held |= {day: (moves, row + 1, weights) for day, row, weights in days if row >= 0}
    return partial(_weighted_moves, held, window)


def _weighted_moves(
    held: Mapping[pd.Timestamp, tuple[FloatArray, int, FloatArray]], window: int, day: pd.Timestamp
) -> FloatArray:
    if day not in held:
        return np.empty(0)
    moves, stop, weights = held[day]
    return moves[stop - window : stop] @ weights
