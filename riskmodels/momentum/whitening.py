"""Takes short memory out of returns, which a Hurst estimator would mistake for long memory."""

from typing import Literal, NamedTuple

import numpy as np

from riskmodels.conventions import FloatArray

HurstInput = Literal["returns", "ar1", "ar2", "arma21"]


class _Orders(NamedTuple):
    ar: int
    ma: int


_ORDERS = {"ar1": _Orders(1, 0), "ar2": _Orders(2, 0), "arma21": _Orders(2, 1)}
_LONG_ORDER = 20


def days_lost(model: HurstInput) -> int:
    """How many of the first returns have no residual."""
    if model == "returns":
        return 0
    ar, ma = _ORDERS[model]
    return _LONG_ORDER + ma if ma else ar


def whiten(windows: FloatArray, model: HurstInput) -> FloatArray:
    """The residuals of a model that is fitted to each row on its own, by least squares.

    A moving-average term takes its shocks from a long autoregression (Hannan and Rissanen, 1982).
    """
    if model == "returns":
        return windows
    kept = windows.shape[1] - days_lost(model)
    return np.reshape([_arma_residuals(row, _ORDERS[model], kept) for row in windows], (-1, kept))


def _arma_residuals(returns: FloatArray, orders: _Orders, kept: int) -> FloatArray:
    centred = returns - returns.mean()
    regressors = _lags(centred, orders.ar, kept)
    if orders.ma:
        shocks = _residuals(centred, _lags(centred, _LONG_ORDER, kept + orders.ma))
        regressors += _lags(shocks, orders.ma, kept)
    return _residuals(centred, regressors)


def _lags(series: FloatArray, order: int, kept: int) -> list[FloatArray]:
    return [series[-kept - lag : -lag] for lag in range(1, order + 1)]


def _residuals(series: FloatArray, regressors: list[FloatArray]) -> FloatArray:
    x = np.array(regressors)
    y = series[-x.shape[1] :]
    return y - np.linalg.lstsq(x @ x.T, x @ y)[0] @ x
