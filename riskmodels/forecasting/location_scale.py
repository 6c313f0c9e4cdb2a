"""Mean and volatility from a filter, and the tail from a law fitted to the window's residuals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.distributions import Empirical, Law
from riskmodels.forecasting.base import (
    LOSS_SIGNS,
    Model,
    RefitForecasts,
    RefitInputs,
    both_sides,
    pit,
)
from riskmodels.forecasting.filtering import FILTERS, Filtered, Options, filter_of
from riskmodels.statuses import MEAN_LEFT_OUT, failed, join_statuses

_SIGNS = LOSS_SIGNS[:, None]


@dataclass(frozen=True)
class LocationScale(Model):
    filter: str
    law: type[Law]
    filter_options: Options = ()
    law_options: Options = ()

    own_options: ClassVar[tuple[str, ...]] = ()
    """Fields of a subclass that a variant may set."""

    @property
    def filter_names(self) -> tuple[str, ...]:
        return (self.filter,)

    @property
    def options(self) -> tuple[str, ...]:
        return (*(key for part in self._option_keys() for key in part), *self.own_options)

    def with_options(self, options: Mapping[str, Any]) -> Self:
        of_filter, of_law = (
            tuple((name, options[key]) for key, name in part.items() if key in options)
            for part in self._option_keys()
        )
        filter_of(self.filter, of_filter)
        own = {key: options[key] for key in self.own_options if key in options}
        return replace(self, filter_options=of_filter, law_options=of_law, **own)

    def _option_keys(self) -> tuple[dict[str, str], dict[str, str]]:
        """The filter's options and the law's, by key. One that both have takes a prefix."""
        of_filter, of_law = FILTERS[self.filter].options, self.law.options
        return (
            {"filter_" * (name in of_law) + name: name for name in of_filter},
            {"tail_" * (name in of_filter) + name: name for name in of_law},
        )

    @property
    def description(self) -> str:
        needs = "; needs highs and lows" * self.needs_ranges
        return f"{type(FILTERS[self.filter]).__name__} volatility, {self.law.__name__} law{needs}"

    def forecast(self, inputs: RefitInputs) -> RefitForecasts:
        path = inputs.filtered(self.filter)
        sample = self._tail_sample(inputs, path)
        law, standard, status = _fit_tail(self.law, self.law_options, sample, inputs.tail_probs)
        spread = path.sigma[:, None, None, None] * standard
        risk, cautions = spread + path.mu[:, None, None, None] * _SIGNS, []
        # In a thin market, yesterday's move can promise a gain larger than the whole VaR.
        if np.count_nonzero(riskless := risk[:, 0] <= 0):
            risk = np.where(riskless[:, None], spread, risk)
            cautions.append((riskless, MEAN_LEFT_OUT))
        status = join_statuses(path.status, status)
        return RefitForecasts(risk, pit(law, path.next_z), status, law.parameters, cautions)

    def _tail_sample(self, inputs: RefitInputs, path: Filtered) -> FloatArray:
        return path.in_sample


@dataclass(frozen=True)
class LogNormal(LocationScale):
    simple_returns: bool = False

    own_options = ("simple_returns",)

    @property
    def description(self) -> str:
        return super().description + ", scored on simple returns" * self.simple_returns


@dataclass(frozen=True)
class MomentT(LocationScale):
    kurtosis_of: Literal["residuals", "returns"] = "residuals"
    """That of the returns counts their clustering a second time, after the filter."""

    own_options = ("kurtosis_of",)

    def __post_init__(self) -> None:
        if self.kurtosis_of not in ("residuals", "returns"):
            raise ValueError(f"kurtosis_of is 'residuals' or 'returns', not {self.kurtosis_of!r}")

    def _tail_sample(self, inputs: RefitInputs, path: Filtered) -> FloatArray:
        if self.kurtosis_of == "residuals":
            return path.in_sample
        returns = inputs.history.returns[inputs.refit.window]
        return (returns - returns.mean()) / returns.std()


def _fit_tail(
    kind: type[Law], options: Options, residuals: FloatArray, tail_probs: FloatArray
) -> tuple[Law, FloatArray, str]:
    try:
        law = kind.fit(residuals, **dict(options))
        return law, both_sides(law, tail_probs), law.status
    except FitError as error:
        fallback = Empirical.fit(residuals)
        return fallback, both_sides(fallback, tail_probs), failed("tail", error, "fhs")
