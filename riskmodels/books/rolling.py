"""A book's models walked forward through its days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.book import Basket, Book, outcomes
from riskmodels.books.laws import BookLaw
from riskmodels.books.models import DEFAULT_DRAWS, DEFAULT_MODELS, MODELS
from riskmodels.books.sample import Filters, samples
from riskmodels.conventions import DEFAULT_TAIL_PROBS, OK, FitError, FloatArray, checked_tail_probs
from riskmodels.frames import long_frame
from riskmodels.statuses import NOT_A_LOSS, failed, join_statuses
from riskmodels.walk_forward import Schedule

LOOK_BACK = timedelta(days=7)
"""An outcome is never later than this after its forecast."""


@dataclass(frozen=True)
class Method:
    window: int = 1000
    refit: Schedule = "yearly"
    tail_probs: tuple[float, ...] = DEFAULT_TAIL_PROBS
    draws: int = DEFAULT_DRAWS
    copula_filters: Filters | None = None
    """For the markets whose margin under the copula models is not GARCH."""


class BookForecasts(NamedTuple):
    """Long frames, each with the columns `model` and `date`. Losses are fractions of the book."""

    risk: pd.DataFrame
    """tail_prob, var, es, status. A day without a forecast keeps its rows, with the cause."""
    contributions: pd.DataFrame
    """tail_prob, member, contribution."""
    pits: pd.DataFrame
    """pit, dated at the outcome."""
    parameters: pd.DataFrame
    """parameter, value, dated at the first day on which a fit is used."""


def forecast_book(
    book: Book, first: date, last: date, method: Method, models: Sequence[str] = DEFAULT_MODELS
) -> BookForecasts:
    """Next-day VaR and ES at each close. Any split of the range gives the same rows."""
    if unknown := sorted(set(models) - set(MODELS)):
        raise ValueError(f"unknown model {unknown[0]!r}; choose from {', '.join(MODELS)}")
    baskets = list(book.baskets(first, last))
    if not baskets:
        return BookForecasts(*(pd.DataFrame() for _ in BookForecasts._fields))
    followed = outcomes(baskets).set_index("held_from")
    days = pd.DatetimeIndex(np.sort(np.concatenate([basket.weights.index for basket in baskets])))
    parts = [_BasketForecasts(basket, models, method).fill(followed, days) for basket in baskets]
    return BookForecasts(*(pd.concat(one, ignore_index=True) for one in zip(*parts, strict=True)))


class _BasketForecasts:
    """One basket's results while they are filled in, by model and day."""

    def __init__(self, basket: Basket, models: Sequence[str], method: Method) -> None:
        self._basket, self._models, self._method = basket, models, method
        self._tail_probs = checked_tail_probs(method.tail_probs)
        self._rows, standing = basket.standing(method.window)
        shape = (len(models), len(self._rows), len(self._tail_probs))
        self._var, self._es = np.full((2, *shape), np.nan)
        self._contributions = np.full((*shape, basket.weights.shape[1]), np.nan)
        self._pits = np.full(shape[:2], np.nan)
        self._status = np.array([standing] * len(models), dtype=object)
        self._parameters: list[tuple[str, pd.Timestamp, str, float]] = []

    def fill(self, followed: pd.DataFrame, book_days: pd.DatetimeIndex) -> BookForecasts:
        method, days = self._method, self._basket.weights.index
        weights = np.array(self._basket.weights, dtype=float, order="C")
        followed = followed.reindex(days)
        earned = followed["simple_return"].to_numpy(float)
        history, filters = self._basket.history, method.copula_filters or ()
        for sample, rows in samples(history, self._rows, method.window, method.refit, filters):
            for m, model in enumerate(self._models):
                try:
                    fitted = MODELS[model](sample, method.draws)
                except FitError as error:
                    for day in rows:
                        self._note((m, day), failed(model, error))
                    continue
                self._parameters += _dated(model, fitted.parameters, days[list(rows)], book_days)
                for day, row in rows.items():
                    self._note((m, day), fitted.status)
                    try:
                        self._record((m, day), fitted.law_at(row, weights[day]), earned[day])
                    except FitError as error:
                        self._note((m, day), failed(model, error))
        return self._frames(followed["date"])

    def _record(self, cell: tuple[int, int], law: BookLaw, earned: float) -> None:
        var, es, contributions = law.risk(self._tail_probs)
        is_loss: FloatArray = np.where((var > 0) & np.isfinite(es), 1.0, np.nan)
        self._var[cell], self._es[cell] = var * is_loss, es * is_loss
        self._contributions[cell] = contributions * is_loss[:, None]
        self._note(cell, law.status)
        if not np.isnan(earned):
            self._pits[cell] = min(max(law.cdf(earned), 0.0), 1.0)

    def _note(self, cell: tuple[int, int], status: str) -> None:
        self._status[cell] = join_statuses(self._status[cell], status)

    def _frames(self, outcome_dates: pd.Series) -> BookForecasts:
        weights = self._basket.weights
        axes = {"model": self._models, "date": weights.index, "tail_prob": self._tail_probs}
        risk = long_frame(axes, var=self._var, es=self._es, status=self._status[..., None])
        risk.loc[risk["var"].isna() & (risk["status"] == OK), "status"] = NOT_A_LOSS
        members = axes | {"member": weights.columns}
        return BookForecasts(
            risk,
            long_frame(members, contribution=self._contributions).dropna(),
            long_frame({"model": self._models, "date": outcome_dates}, pit=self._pits).dropna(),
            pd.DataFrame(self._parameters, columns=["model", "date", "parameter", "value"]).astype(
                {"date": weights.index.dtype, "value": float}
            ),
        )


def _dated(
    model: str, parameters: Mapping[str, float], used: pd.DatetimeIndex, book_days: pd.DatetimeIndex
) -> Iterator[tuple[str, pd.Timestamp, str, float]]:
    """A fit's parameters, on each day that it takes over from another or follows a pause."""
    follows_itself = np.diff(book_days.searchsorted(used)) == 1
    follows_itself &= used[1:] - used[:-1] <= LOOK_BACK
    for day in used[np.concatenate([[True], ~follows_itself])]:
        yield from ((model, day, name, value) for name, value in parameters.items())
