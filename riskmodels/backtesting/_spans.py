"""Counts and sums over many spans of one series. Each depends on its own span's values alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Spans:
    """The half-open index ranges `[starts[i], stops[i])`."""

    starts: IntArray
    stops: IntArray

    @classmethod
    def checked(cls, starts: ArrayLike | None, stops: ArrayLike | None, days: int) -> Self:
        first = _indices("starts", 0 if starts is None else starts)
        last = _indices("stops", days if stops is None else stops)
        if first.ndim and last.ndim and first.size != last.size:
            raise ValueError(f"give one stop for each start; got {first.size} and {last.size}")
        first, last = np.broadcast_arrays(*np.atleast_1d(first, last))
        wrong = (first < 0) | (first > last) | (last > days)
        if wrong.any():
            span = f"[{first[wrong][0]}, {last[wrong][0]})"
            raise ValueError(f"a span needs 0 <= start <= stop <= {days}; got {span}")
        return cls(first, last)

    @property
    def lengths(self) -> IntArray:
        return self.stops - self.starts

    def among(self, kept: BoolArray) -> "Spans":
        """The same spans as indices into `series[kept]`."""
        positions = np.flatnonzero(kept)
        return Spans(positions.searchsorted(self.starts), positions.searchsorted(self.stops))

    def laid_out(self) -> tuple[IntArray, "Spans"]:
        """Every span's indices end to end, and the same spans as indices into those."""
        lengths = self.lengths
        ends = lengths.cumsum()
        index = np.arange(lengths.sum()) + np.repeat(self.stops - ends, lengths)
        return index, Spans(ends - lengths, ends)

    def count(self, flags: BoolArray) -> IntArray:
        return self.among(flags).lengths

    def total(self, values: FloatArray) -> FloatArray:
        """Sums that add each span's own terms.

        A difference of running totals would let one huge value blur every later span. Zeros are
        skipped, so a series that is zero outside the tail costs little.
        """
        kept = values != 0
        terms = self if kept.all() else self.among(kept)
        bounds = np.column_stack((terms.starts, terms.stops)).ravel()
        sums = np.add.reduceat(np.append(values[kept], 0.0), bounds)[::2]
        return np.where(terms.lengths > 0, sums, 0.0)

    def mean_and_deviation(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """In two passes, as a difference of moments cancels. The divisor is the length less 1."""
        lengths = self.lengths
        means = ratio(self.total(values), lengths)
        index, laid_out = self.laid_out()
        deviations = values[index] - np.repeat(means, lengths)
        return means, np.sqrt(ratio(laid_out.total(deviations**2), lengths - 1))


def ratio(numerator: FloatArray | IntArray, denominator: FloatArray | IntArray) -> FloatArray:
    """NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _indices(name: str, values: ArrayLike) -> IntArray:
    indices = np.asarray(values)
    if indices.ndim > 1 or (indices.size and indices.dtype.kind not in "iu"):
        raise ValueError(f"{name} must be a list of integer positions in the record")
    return indices.astype(np.int64)
