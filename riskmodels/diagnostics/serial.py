"""Whether a series, or its size, can be predicted from its own past."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from riskmodels.diagnostics._sample import known_values, varies
from riskmodels.diagnostics.result import NOT_COMPUTABLE, Diagnostic
from riskmodels.distributions.moments import standardised


def ljung_box(sample: ArrayLike, lags: int) -> Diagnostic:
    """Are the first `lags` autocorrelations zero? Pass squares to ask the same of volatility.

    The degrees of freedom are `lags`, with no deduction for fitted parameters.
    """
    _check_lags(lags)
    values = known_values(sample)
    if values.size <= lags + 1 or not varies(values):
        return NOT_COMPUTABLE
    centred, n = values - values.mean(), values.size
    covariances = np.array([centred[lag:] @ centred[: n - lag] for lag in range(lags + 1)]) / n
    terms = (covariances[1:] / covariances[0]) ** 2 / (n - np.arange(1, lags + 1))
    return _chi_squared(n * (n + 2) * terms.cumsum()[-1], lags)


def arch_lm(sample: ArrayLike, lags: int) -> Diagnostic:
    """Engle's test: do `lags` past squared deviations from the mean predict the next one?"""
    _check_lags(lags)
    values = known_values(sample)
    if values.size <= 2 * lags + 1 or not varies(values):
        return NOT_COMPUTABLE
    squares = standardised(values) ** 2
    if not varies(squares[lags:]):
        return NOT_COMPUTABLE
    present = squares[lags:]
    past = [squares[lags - lag : -lag] for lag in range(1, lags + 1)]
    design = np.column_stack([np.ones(present.size), *past])
    residuals = present - design @ (np.linalg.pinv(design) @ present)
    explained = 1 - residuals @ residuals / np.sum((present - present.mean()) ** 2)
    return _chi_squared(present.size * explained, lags)


def _chi_squared(statistic: float, freedom: int) -> Diagnostic:
    # Rounding can leave a statistic of zero just below it.
    return Diagnostic(float(statistic), float(chdtrc(freedom, max(statistic, 0))))


def _check_lags(lags: int) -> None:
    if not (isinstance(lags, Integral) and lags >= 1):
        raise ValueError(f"lags is a whole number of at least 1, such as 5; got {lags!r}")
