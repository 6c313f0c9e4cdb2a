"""Forecasts beside what happened."""

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import BoolArray, FloatArray, checked_tail_probs


class ForecastRecord:
    """One model's VaR and ES for consecutive scored days, each beside that day's loss.

    All three are positive for a loss, and a breach is `loss > var`. A day whose `var` or `es` is
    NaN has no forecast: tests read the record as if that day were absent, except the traffic
    light, which counts it as a breach. A loss may be infinite, as is the log loss of a price that
    falls to zero. `pit` is the forecast cdf of the loss at the outcome, near 1 in the tail, and
    NaN where it is unknown. `sigma` is the forecast volatility, by which the standardised
    McNeil-Frey test divides; ES stands in for it unless it is given.
    """

    def __init__(
        self,
        loss: ArrayLike,
        var: ArrayLike,
        es: ArrayLike,
        tail_prob: float,
        pit: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
    ) -> None:
        days = np.size(loss)
        self.tail_prob = float(checked_tail_probs(tail_prob))
        self.loss = _series("loss", loss, days)
        self.var = _series("var", var, days)
        self.es = _series("es", es, days)
        self.pit = _series("pit", np.full(days, np.nan) if pit is None else pit, days)
        self.sigma = None if sigma is None else _series("sigma", sigma, days)

        _refuse(np.isnan(self.loss), "loss is NaN", "leave out days with no outcome")
        infinite = np.isinf(self.var) | np.isinf(self.es)
        _refuse(infinite, "var or es is infinite", "mark a day with no forecast as NaN")
        _refuse(self.es < self.var, "es is below var", "give both as positive losses")
        _refuse(
            (self.pit < 0) | (self.pit > 1), "pit is outside [0, 1]", "give the cdf of the loss"
        )
        if self.sigma is not None:
            unsound = self.has_forecast & ~(np.isfinite(self.sigma) & (self.sigma > 0))
            _refuse(unsound, "sigma is not positive and finite", "give one for each forecast")

    def __len__(self) -> int:
        return self.loss.size

    @property
    def has_forecast(self) -> BoolArray:
        return ~(np.isnan(self.var) | np.isnan(self.es))

    @property
    def breach(self) -> BoolArray:
        """False on a day with no forecast."""
        return (self.loss > self.var) & self.has_forecast


def _series(name: str, values: ArrayLike, days: int) -> FloatArray:
    series = np.array(values, dtype=float)
    if series.shape != (days,):
        raise ValueError(f"{name} needs one value for each of {days} days; got {series.shape}")
    series.flags.writeable = False
    return series


def _refuse(wrong: BoolArray, fault: str, remedy: str) -> None:
    if wrong.any():
        where = f"{wrong.sum()} of {wrong.size} days, first at index {wrong.argmax()}"
        raise ValueError(f"{fault} on {where}: {remedy}")
