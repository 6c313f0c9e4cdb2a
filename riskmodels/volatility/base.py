"""What every volatility filter provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from riskmodels.conventions import OK, FloatArray


@dataclass(frozen=True)
class FilterFit:
    """Parameters estimated on one window, in the units of the returns."""

    parameters: Mapping[str, float]
    log_likelihood: float
    status: str = OK


@dataclass(frozen=True)
class FilterPath:
    """One-day forecasts of mean and volatility over n returns.

    Both arrays hold n + 1 values: element t is the forecast for `returns[t]`, and the last is
    for the day after the sample. Leading days that serve only as lags are NaN.
    """

    mu: FloatArray
    sigma: FloatArray

    def standardise(self, returns: FloatArray) -> FloatArray:
        n = len(returns)
        return (returns - self.mu[:n]) / self.sigma[:n]


class VolatilityFilter(ABC):
    """Turns log returns into a conditional mean and volatility. Holds no state.

    `ranges` is each day's `ln(high / low)`, aligned with the returns, and NaN where it is unknown
    or of zero width. A filter ignores it unless `needs_ranges` is true.
    """

    needs_ranges: ClassVar[bool] = False
    options: ClassVar[tuple[str, ...]] = ()
    """The arguments of the class that a variant of a model may set."""

    @property
    def estimated(self) -> tuple[str, ...]:
        """The parameters, where `fit` chooses them by the likelihood of the returns alone."""
        return ()

    @abstractmethod
    def fit(self, returns: FloatArray, ranges: FloatArray | None = None) -> FilterFit:
        """Estimate from this window alone, or raise `FitError`."""

    @abstractmethod
    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        """Filter returns that begin with the fitted window and may go on past it.

        Start values travel in `parameters`, so later returns never change earlier forecasts.
        """
