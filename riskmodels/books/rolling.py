"""A book's models walked forward through its days."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.book import Basket, Book, outcomes
from riskmodels.books.estimates import Estimate
from riskmodels.books.laws import BookLaw
from riskmodels.books.models import DEFAULT_DRAWS, DEFAULT_MODELS, MODELS, Fitted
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


class Workings(NamedTuple):
    """What lies behind the forecasts: long frames, each with the columns `model` and `date`."""

    estimates: pd.DataFrame
    """The fields of `Estimate`, dated like `BookForecasts.parameters`."""
    laws: pd.DataFrame
    """mu, sigma, d3, d4 and the markets' mean correlation, for each day with a forecast."""


def forecast_book(
    book: Book, first: date, last: date, method: Method, models: Sequence[str] = DEFAULT_MODELS
) -> BookForecasts:
    """Next-day VaR and ES at each close. Any split of the range gives the same rows."""
    return walk_book(book, first, last, method, models, keeps_workings=False)[0]


def walk_book(
    book: Book, first: date, last: date, method: Method, models: Sequence[str], keeps_workings: bool
) -> tuple[BookForecasts, Workings]:
    if unknown := sorted(set(models) - set(MODELS)):
        raise ValueError(f"unknown model {unknown[0]!r}; choose from {', '.join(MODELS)}")
    baskets = list(book.baskets(first, last))
    if not baskets:
        return BookForecasts(*(pd.DataFrame() for _ in BookForecasts._fields)), _workings([])
    followed = outcomes(baskets).set_index("held_from")
    days = pd.DatetimeIndex(np.sort(np.concatenate([basket.weights.index for basket in baskets])))
    walks = [_BasketForecasts(basket, models, method, keeps_workings) for basket in baskets]
    parts = zip(*(walk.fill(followed, days) for walk in walks), strict=True)
    return BookForecasts(*(pd.concat(one, ignore_index=True) for one in parts)), _workings(walks)


class _BasketForecasts:
    """One basket's results while they are filled in, by model and day."""

    def __init__(
        self, basket: Basket, models: Sequence[str], method: Method, keeps_workings: bool
    ) -> None:
        self._basket, self._models, self._method = basket, models, method
        self._keeps_workings = keeps_workings
        self._tail_probs = checked_tail_probs(method.tail_probs)
        self._rows, standing = basket.standing(method.window)
        shape = (len(models), len(self._rows), len(self._tail_probs))
        self._var, self._es = np.full((2, *shape), np.nan)
        self._contributions = np.full((*shape, basket.weights.shape[1]), np.nan)
        self._pits = np.full(shape[:2], np.nan)
        self._status = np.array([standing] * len(models), dtype=object)
        self._parameters: list[tuple[str, pd.Timestamp, str, float]] = []
        self.estimates: list[dict[str, object]] = []
        self.laws: list[dict[str, object]] = []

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
                for day in _openings(days[list(rows)], book_days):
                    self._record_fit(model, day, fitted, weights[days.get_loc(day)])
                for day, row in rows.items():
                    self._note((m, day), fitted.status)
                    try:
                        law = fitted.law_at(row, weights[day])
                        self._record((m, day), law, earned[day])
                    except FitError as error:
                        self._note((m, day), failed(model, error))
                        continue
                    if self._keeps_workings:
                        summary = {**law.summary(), "correlation": _mean_correlation(fitted, row)}
                        self.laws.append({"model": model, "date": days[day], **summary})
        return self._frames(followed["date"])

    def _record_fit(
        self, model: str, day: pd.Timestamp, fitted: Fitted, weights: FloatArray
    ) -> None:
        self._parameters += [(model, day, *named) for named in fitted.parameters.items()]
        if self._keeps_workings:
            # A tail that cannot be fitted fails the day's forecast too, whose status says why.
            with suppress(FitError):
                for one in fitted.estimated(weights):
                    self.estimates.append({"model": model, "date": day, **one._asdict()})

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


def _openings(used: pd.DatetimeIndex, book_days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The days on which a fit takes over from another or follows a pause."""
    follows_itself = np.diff(book_days.searchsorted(used)) == 1
    follows_itself &= used[1:] - used[:-1] <= LOOK_BACK
    return used[np.concatenate([[True], ~follows_itself])]


def _mean_correlation(fitted: Fitted, row: int) -> float:
    if fitted.correlations is None or (size := fitted.correlations.shape[1]) < 2:
        return np.nan
    return float(fitted.correlations[row].sum() - size) / (size * (size - 1))


def _workings(walks: Sequence[_BasketForecasts]) -> Workings:
    estimates = [row for walk in walks for row in walk.estimates]
    laws = [row for walk in walks for row in walk.laws]
    return Workings(
        pd.DataFrame(estimates, columns=["model", "date", *Estimate._fields]),
        pd.DataFrame(laws, columns=["model", "date", "mu", "sigma", "d3", "d4", "correlation"]),
    )
