"""What every forecasting model provides: forecasts for the closes that one refit serves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from riskmodels.conventions import OK, SIDES, BoolArray, FloatArray, checked_tail_probs, loss_sign
from riskmodels.distributions import Law
from riskmodels.forecasting.filtering import FILTERS, Filtered, Options
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.walk_forward import Refit

LOSS_SIGNS = np.array([loss_sign(side) for side in SIDES])


@dataclass(frozen=True)
class RefitInputs:
    """What a model is given at one refit. It must read no row after a close for that close."""

    history: ReturnHistory
    refit: Refit
    tail_probs: FloatArray
    filtered: Callable[[str], Filtered]
    """One of the model's filters, fitted once for all models. May raise `FitError`."""


@dataclass(frozen=True)
class RefitForecasts:
    """Forecasts at the closes of one refit."""

    risk: FloatArray
    """Indexed by close, then VaR or ES, then side, then tail probability."""
    next_pit: FloatArray | float = np.nan
    status: str = OK
    parameters: Mapping[str, float] = field(default_factory=dict)
    cautions: Sequence[tuple[BoolArray, str]] = ()
    """Remarks on single forecasts, picked out by close, side and tail probability."""


class Model(ABC):
    is_costly: ClassVar[bool] = False
    """Whether it follows the slower of the two refit schedules."""

    @property
    def filter_names(self) -> tuple[str, ...]:
        """The filters whose fits the model needs."""
        return ()

    @property
    def needs_ranges(self) -> bool:
        return any(FILTERS[name].needs_ranges for name in self.filter_names)

    @property
    def options(self) -> tuple[str, ...]:
        """What a variant may set, beside its window and schedule."""
        return ()

    @property
    def filter_options(self) -> Options:
        """Those that have been set, and belong to the filter."""
        return ()

    @property
    def simple_returns(self) -> bool:
        """Whether its forecasts are also given, and are backtested, in simple returns."""
        return False

    def with_options(self, options: Mapping[str, Any]) -> "Model":
        """The same model with some of its `options` set. `ValueError` for a bad value."""
        return self

    @property
    @abstractmethod
    def description(self) -> str: ...

    @abstractmethod
    def forecast(self, inputs: RefitInputs) -> RefitForecasts:
        """May raise `FitError`, which leaves these closes without a forecast."""


def both_sides(law: Law, tail_probs: FloatArray) -> FloatArray:
    """Indexed by VaR or ES, then side, then tail probability."""
    return -law._both_tails(checked_tail_probs(tail_probs))


def pit(law: Law, z: FloatArray) -> FloatArray:
    known = np.isfinite(z)
    if np.count_nonzero(known) == len(z):
        return law.cdf(z)
    pits = np.full(len(z), np.nan)
    pits[known] = law.cdf(z[known])
    return pits
