"""What a rule learns from: the members' past forecasts beside the losses that followed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from riskmodels.comparison import fz0_loss
from riskmodels.conventions import BoolArray, FitError, FloatArray, IntArray

Case = tuple[str, float]
"""A side and a tail probability. Each has weights of its own."""

_BY_ROW = ("made", "seen", "loss", "var", "es", "member_losses")


@dataclass(frozen=True)
class TrainingSet:
    """A row for each market and day, in order of date, and a column for each member.

    Each row is in units of its members' mean ES. That changes no difference in FZ0, and it puts
    calm and wild days, and all markets, on one scale.
    """

    tail_prob: float
    made: np.ndarray
    """The dates of the forecasts."""
    seen: np.ndarray
    """The dates of their outcomes."""
    loss: FloatArray
    var: FloatArray
    es: FloatArray
    member_losses: FloatArray
    """The FZ0 of each forecast, NaN where there is none."""

    @classmethod
    def of(
        cls,
        tail_prob: float,
        made: np.ndarray,
        seen: np.ndarray,
        loss: FloatArray,
        var: FloatArray,
        es: FloatArray,
    ) -> "TrainingSet":
        rows = ~np.isnan(es).all(axis=1)
        scale = np.nanmean(es[rows], axis=1, keepdims=True)
        loss, var, es = loss[rows, None] / scale, var[rows] / scale, es[rows] / scale
        scores = fz0_loss(loss, var, es, tail_prob)
        return cls(tail_prob, made[rows], seen[rows], loss.ravel(), var, es, scores)

    @classmethod
    def empty(cls, tail_prob: float, size: int) -> "TrainingSet":
        dates, forecasts = np.empty(0, "datetime64[us]"), np.empty((0, size))
        return cls(tail_prob, dates, dates, np.empty(0), forecasts, forecasts, forecasts)

    @classmethod
    def pooled(cls, samples: Sequence["TrainingSet"]) -> "TrainingSet":
        columns = {name: np.concatenate([getattr(s, name) for s in samples]) for name in _BY_ROW}
        return cls(samples[0].tail_prob, **columns).rows(np.argsort(columns["made"], kind="stable"))

    def __len__(self) -> int:
        return len(self.loss)

    @property
    def size(self) -> int:
        """The number of members."""
        return self.var.shape[1]

    @cached_property
    def survivors(self) -> dict[float, BoolArray]:
        """The members that LASSO has kept on these rows, by penalty. Candidates share them."""
        return {}

    def rows(self, which: slice | BoolArray | IntArray) -> "TrainingSet":
        return TrainingSet(self.tail_prob, *(getattr(self, name)[which] for name in _BY_ROW))

    def members(self, which: BoolArray) -> "TrainingSet":
        scores = self.member_losses[:, which]
        return replace(self, var=self.var[:, which], es=self.es[:, which], member_losses=scores)

    def between(self, first_made: np.datetime64, last_seen: np.datetime64) -> "TrainingSet":
        start, stop = self.made.searchsorted(np.array([first_made, last_seen]))
        recent = self.rows(slice(start, stop))
        known = recent.seen <= last_seen
        return recent if known.all() else recent.rows(known)

    def split(self, first: float, last: float = 1.0) -> tuple["TrainingSet", "TrainingSet"]:
        """What was known when a share `first` of the rows had passed, and the rows up to `last`.

        The cut is by date, and what is known ends the day before it, so no market's outcome helps
        to forecast another's on the same day.
        """
        cut = self.made[int(first * len(self))]
        stop = len(self) if last == 1 else self.made.searchsorted(self.made[int(last * len(self))])
        parts = self.rows(self.seen < cut), self.rows(slice(self.made.searchsorted(cut), stop))
        if not all(map(len, parts)):
            raise FitError("too few dates to validate on")
        return parts

    def score(self, var: FloatArray, es: FloatArray) -> float:
        """The mean FZ0 of forecasts for these rows."""
        return float(fz0_loss(self.loss, var, es, self.tail_prob).mean())


@dataclass(frozen=True)
class ForecastPanel:
    """One market's forecasts for one case, laid out by date and member."""

    dates: np.ndarray
    source: IntArray
    """The row of the long frame behind each cell, or -1."""

    def cells(self, values: np.ndarray, missing: float = np.nan) -> np.ndarray:
        return np.where(self.source >= 0, values[self.source], missing)

    def by_date(self, values: np.ndarray) -> np.ndarray:
        """A column in which the members agree."""
        return values[self.source.max(axis=1)]


def panels(forecasts: pd.DataFrame, members: Sequence[str]) -> Iterator[tuple[Case, ForecastPanel]]:
    """From one market's long frame, all of whose models are members."""
    dates = np.asarray(forecasts["date"], dtype="datetime64[us]")
    column = pd.Index(members).get_indexer(forecasts["model"])
    for case, rows in forecasts.groupby(["side", "tail_prob"]).indices.items():
        days, row = np.unique(dates[rows], return_inverse=True)
        source = np.full((len(days), len(members)), -1)
        source[row, column[rows]] = rows
        yield case, ForecastPanel(days, source)


def samples_of(outcomes: pd.DataFrame, members: Sequence[str]) -> dict[Case, TrainingSet]:
    """From one market's forecasts with the columns outcome_date and loss added."""
    loss, var, es = outcomes[["loss", "var", "es"]].to_numpy(float).T
    seen = np.asarray(outcomes["outcome_date"], dtype="datetime64[us]")
    return {
        case: TrainingSet.of(
            case[1], one.dates, one.by_date(seen), one.by_date(loss), one.cells(var), one.cells(es)
        )
        for case, one in panels(outcomes, members)
    }
