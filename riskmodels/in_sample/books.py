"""A book's models fitted once, to a whole sample of its markets' returns."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books import MODELS, Book
from riskmodels.books.estimates import Estimate
from riskmodels.books.models import DEFAULT_DRAWS
from riskmodels.books.sample import EstimationWindow
from riskmodels.conventions import FitError, FloatArray


class Held(NamedTuple):
    weights: FloatArray
    returns: pd.DataFrame
    """Simple returns in the book's currency, with a column for each weight."""


def last_positions(book: Book, first: date, last: date) -> Held | None:
    """The last that it held between the dates, if any, and their markets' returns throughout."""
    baskets = [basket for basket in book.baskets(first, last) if not basket.weights.empty]
    if not baskets:
        return None
    basket = max(baskets, key=lambda one: one.weights.index[-1])
    returns = basket.history.loc[pd.Timestamp(first) : pd.Timestamp(last)]
    return Held(basket.weights.iloc[-1].to_numpy(float), returns)


def fit_book(held: Held, models: Sequence[str]) -> pd.DataFrame:
    """`model` and the fields of `Estimate`. A fit that fails keeps `a` and `b`, with the reason."""
    sample = None if held.returns.empty else EstimationWindow(held.returns, len(held.returns))
    rows = [(model, *one) for model in models for one in _estimates(model, sample, held.weights)]
    return pd.DataFrame(rows, columns=["model", *Estimate._fields])


def _estimates(model: str, sample: EstimationWindow | None, weights: FloatArray) -> list[Estimate]:
    try:
        if sample is None:
            raise FitError("the markets share no return in the sample")
        return MODELS[model](sample, DEFAULT_DRAWS).estimated(weights)
    except FitError as error:
        return [Estimate(None, name, np.nan, np.nan, np.nan, str(error)) for name in "ab"]
