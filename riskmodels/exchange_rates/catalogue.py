"""The models, by name. Each forecasts the next return from one window."""

from collections.abc import Callable
from typing import Final

import numpy as np

from riskmodels.conventions import OK
from riskmodels.exchange_rates import penalised
from riskmodels.exchange_rates.fit import Effort, Fit
from riskmodels.exchange_rates.network import network_forecast
from riskmodels.exchange_rates.window import Design
from riskmodels.statuses import NOT_UNIQUE

Model = Callable[[Design, Effort, int], Fit]
"""The last argument is a seed."""

MEAN: Final = "mean"
_LEAF = 5


def _ols(design: Design, *_: object) -> Fit:
    from sklearn.linear_model import LinearRegression

    model = LinearRegression().fit(design.x, design.y)
    status = OK if model.rank_ == design.x.shape[1] else NOT_UNIQUE
    return Fit(model.intercept_ + design.latest @ model.coef_, status=status)


def _ensemble(design: Design, *_: object) -> Fit:
    """The average of the forecasts from each predictor alone."""
    slopes = design.y @ design.x / np.sum(design.x**2, axis=0)
    return Fit(design.y.mean() + np.mean(slopes * design.latest))


def _forest(design: Design, effort: Effort, seed: int) -> Fit:
    from sklearn.ensemble import RandomForestRegressor

    model = RandomForestRegressor(
        effort.trees, max_features=1 / 3, min_samples_leaf=_LEAF, random_state=seed
    )
    return Fit(model.fit(design.x, design.y).predict(design.latest[None])[0])


MODELS: Final[dict[str, Model]] = {
    "ols": _ols,
    "ridge": lambda design, *_: penalised.ridge(design),
    "lasso": lambda design, *_: penalised.lasso(design),
    "elastic-net": lambda design, *_: penalised.elastic_net(design),
    "forest": _forest,
    "network": lambda design, effort, seed: Fit(network_forecast(design, effort.networks, seed)),
    "ensemble": _ensemble,
    MEAN: lambda design, *_: Fit(design.y.mean()),
}

LINEAR_MODELS: Final = tuple(name for name in MODELS if name not in ("forest", "network"))
