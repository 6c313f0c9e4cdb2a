"""What the filters with an AR(1) mean share."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.volatility.base import VolatilityFilter

SHORTEST_WINDOW = 50
SECOND_TRY = "second try: arch"
_COLLAPSED = 0.01  # of the window's standard deviation


def mean_path(parameters: Mapping[str, float], returns: FloatArray, lags: int) -> FloatArray:
    mu = np.empty(len(returns) + 1)
    mu[0] = np.nan if lags else parameters["const"]
    mu[1:] = parameters["const"] + parameters["ar"] * returns
    return mu


def point_from_arch(scaled: FloatArray, lags: int, process: Any, name: str) -> FloatArray:
    """Fit a volatility process of `arch` to returns of unit variance."""
    from arch.univariate import ARX

    # arch edits the warning filters as it fits; this puts them back.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        try:
            model = ARX(scaled, lags=lags, volatility=process, rescale=False)
            result = model.fit(disp="off", show_warning=False, backcast=1.0)
        except ValueError as error:
            raise FitError(f"{name} did not converge") from error
    if result.convergence_flag != 0 or not math.isfinite(result.loglikelihood):
        raise FitError(f"{name} did not converge")
    point = result.params.to_numpy(copy=True)
    return point if lags else np.insert(point, 1, 0.0)


def refuse_collapse(
    model: VolatilityFilter, parameters: Mapping[str, float], window: FloatArray
) -> None:
    """When a window ends in a long run of equal returns, the likeliest risk is none at all."""
    ends_stale = window[-1] == window[-2]
    if ends_stale and model.run(parameters, window).sigma[-1] < _COLLAPSED * window.std():
        raise FitError("stale prices collapse the variance")
