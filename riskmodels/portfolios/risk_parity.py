"""Long-only weights with which every asset adds the same to the portfolio's variance."""

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray

_MOST_STEPS = 200


def risk_parity(returns: ArrayLike) -> FloatArray:
    """Damped Newton steps on Spinu's (2013) convex problem. `FitError` if no such weights exist."""
    covariance = np.atleast_2d(np.cov(np.asarray(returns, dtype=float), rowvar=False))
    if not (np.diag(covariance) > 0).all():
        raise FitError("a return never varies")
    x = np.diag(covariance) ** -0.5
    for _ in range(_MOST_STEPS):
        gradient = covariance @ x - 1 / x
        step = np.linalg.lstsq(covariance + np.diag(x**-2), gradient)[0]
        decrement = np.sqrt(max(gradient @ step, 0))
        x = x - step / (1 + decrement)
        if np.abs(x * (covariance @ x) - 1).max() < 1e-11:
            return x / x.sum()
    raise FitError("some long-only mix has no risk")
