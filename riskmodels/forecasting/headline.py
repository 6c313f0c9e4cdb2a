"""The recommended forecast: blended volatility, the market's own patterns and a shrunk tail."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import OK, FloatArray
from riskmodels.distributions import Law
from riskmodels.forecasting.base import (
    LOSS_SIGNS,
    Model,
    RefitForecasts,
    RefitInputs,
    both_sides,
    pit,
)
from riskmodels.headline import first
from riskmodels.headline.blend import Blend
from riskmodels.headline.moves import carry_over, shocks
from riskmodels.headline.patterns import volatility_factors
from riskmodels.headline.tail import ShrunkQuantiles
from riskmodels.statuses import VAR_RAISED

_POOLED_CARRY_OVER, _CARRY_OVER_PRIOR_DAYS = 0.08, 800
# In volatilities. Near a tail probability of one half, one side's quantile is a gain.
_LEAST_VAR = 0.01


@dataclass(frozen=True)
class Headline(Model):
    @property
    def description(self) -> str:
        return "Recommended: volatility over several horizons, with shrunk patterns and quantiles"

    def forecast(self, inputs: RefitInputs) -> RefitForecasts:
        returns, ranges, dates, window = _seen(inputs)
        blend = Blend.of(returns, ranges, window)
        sigma = blend.with_trend()
        sigma *= volatility_factors(returns[1:window] / sigma[: window - 1], dates, blend)
        share = carry_over(blend.z, window, _POOLED_CARRY_OVER, _CARRY_OVER_PRIOR_DAYS)
        return _forecasts(
            inputs, blend.z, sigma, share, lambda past: (ShrunkQuantiles.fit(past), 1.0, OK)
        )


@dataclass(frozen=True)
class FirstHeadline(Model):
    @property
    def description(self) -> str:
        return "The headline of release 0.1, designed on commodities, with a skewed t"

    def forecast(self, inputs: RefitInputs) -> RefitForecasts:
        returns, ranges, dates, window = _seen(inputs)
        z, sigma = first.volatility(returns, ranges, dates, window)
        share = carry_over(z, window, first.POOLED_CARRY_OVER, first.CARRY_OVER_PRIOR_DAYS)
        return _forecasts(inputs, z, sigma, share, first.shrunk_tail)


def _seen(inputs: RefitInputs) -> tuple[FloatArray, FloatArray, np.ndarray, int]:
    """Returns, ranges and dates from the window's start to the last close, and its length."""
    history, refit = inputs.history, inputs.refit
    rows = slice(refit.start, refit.until)
    return (
        history.returns[rows],
        history.ranges[rows],
        history.days[rows],
        refit.stop - refit.start,
    )


def _forecasts(
    inputs: RefitInputs,
    z: FloatArray,
    sigma: FloatArray,
    share: float,
    fit_tail: Callable[[FloatArray], tuple[Law, float, str]],
) -> RefitForecasts:
    """`fit_tail` gives a law of the residuals, what to scale its draws by, and a status."""
    history, refit = inputs.history, inputs.refit
    mean = share * shocks(z)
    following = np.concatenate([history.returns[refit.window][1:], history.following(refit)])
    residuals = following / sigma - mean

    known = refit.stop - refit.start - 1
    past, closes = slice(known), slice(known, None)
    law, scale, status = fit_tail(residuals[past])
    drift = np.multiply.outer(mean[closes], LOSS_SIGNS)[:, None, :, None]
    standard = scale * both_sides(law, inputs.tail_probs) + drift
    return RefitForecasts(
        sigma[closes, None, None, None] * np.maximum(standard, _LEAST_VAR),
        pit(law, residuals[closes] / scale),
        status,
        {"scale": scale, **law.parameters, "carry_over": share},
        [(standard[:, 0] < _LEAST_VAR, VAR_RAISED)],
    )
