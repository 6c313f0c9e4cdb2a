"""The kinds of forecasting model. Each turns one refit into forecasts for the closes it serves."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from riskmodels.conventions import OK, SIDES, FitError, FloatArray, loss_sign
from riskmodels.distributions import Empirical, Law
from riskmodels.forecasting.filtering import Filtered, next_returns
from riskmodels.walk_forward import Refit

_LOSS_SIGNS = np.array([loss_sign(side) for side in SIDES])[:, None]


@dataclass(frozen=True)
class Step:
    """What a model is given at one refit."""

    returns: FloatArray
    refit: Refit
    tail_probs: FloatArray
    filtered: Mapping[str, Filtered | None]


@dataclass(frozen=True)
class Block:
    """Forecasts at the closes of one refit."""

    risk: FloatArray
    """Indexed by close, then VaR or ES, then side, then tail probability."""
    next_pit: FloatArray
    status: str = OK
    parameters: Mapping[str, float] = field(default_factory=dict)


class Model(ABC):
    @property
    def filter_name(self) -> str | None:
        """The filter whose fits the model needs, if any."""
        return None

    @abstractmethod
    def forecast(self, step: Step) -> Block:
        """May raise `FitError`, which leaves these closes without a forecast."""


@dataclass(frozen=True)
class LocationScale(Model):
    """Mean and volatility from a filter; the tail from a law fitted to the window's residuals."""

    filter: str
    law: type[Law]

    @property
    def filter_name(self) -> str:
        return self.filter

    def forecast(self, step: Step) -> Block:
        filtered = step.filtered[self.filter]
        if filtered is None:
            raise FitError("no volatility forecast")
        law, standard, status = _fit_tail(self.law, filtered.in_sample, step.tail_probs)
        by_close = (slice(None), None, None, None)
        risk = _LOSS_SIGNS * filtered.mu[by_close] + filtered.sigma[by_close] * standard
        return Block(risk, _pit(law, filtered.next_z), status, law.parameters)


@dataclass(frozen=True)
class HistoricalSimulation(Model):
    """The window's own returns. With nothing to estimate, it rolls daily under any schedule."""

    def forecast(self, step: Step) -> Block:
        refit = step.refit
        following = next_returns(step.returns, refit)
        risks, pits = [], []
        for shift in range(len(following)):
            law = Empirical.fit(step.returns[refit.start + shift : refit.stop + shift])
            risks.append(_both_sides(law, step.tail_probs))
            pits.append(_pit(law, following[shift : shift + 1]))
        return Block(np.array(risks), np.concatenate(pits))


def _fit_tail(
    kind: type[Law], residuals: FloatArray, tail_probs: FloatArray
) -> tuple[Law, FloatArray, str]:
    try:
        law = kind.fit(residuals)
        return law, _both_sides(law, tail_probs), OK
    except FitError as error:
        fallback = Empirical.fit(residuals)
        return fallback, _both_sides(fallback, tail_probs), f"tail failed ({error}); used fhs"


def _both_sides(law: Law, tail_probs: FloatArray) -> FloatArray:
    return np.array([law.tail_risk(tail_probs, side) for side in SIDES]).swapaxes(0, 1)


def _pit(law: Law, z: FloatArray) -> FloatArray:
    known = np.isfinite(z)
    pit = np.full(len(z), np.nan)
    pit[known] = law.cdf(z[known])
    return pit
