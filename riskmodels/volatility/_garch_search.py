"""The search for the highest peak of the AR(1)-GARCH(1,1) likelihood."""

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.volatility._garch_likelihood import (
    Workspace,
    derivatives,
    kernel,
    objective,
    workspace,
)
from riskmodels.volatility._newton import minimise

# The bounds of `arch`, as multiples of the variance of the least-squares residuals.
LEAST_OMEGA, MOST_OMEGA = 1e-8, 10.0

_NORMALS = np.array(
    [
        [0.0, 0.0, 1.0, 0.0, 0.0],  # omega >= least
        [0.0, 0.0, 0.0, 1.0, 0.0],  # alpha >= 0
        [0.0, 0.0, 0.0, 0.0, 1.0],  # beta >= 0
        [0.0, 0.0, 0.0, -1.0, -1.0],  # alpha + beta <= 1
        [0.0, 0.0, -1.0, 0.0, 0.0],  # omega <= most
    ]
)


@kernel
def search(window: FloatArray, mean: float, sd: float, lags: int) -> tuple[FloatArray, float, bool]:
    """Fit to `(window - mean) / sd`; return the point, its objective and whether it converged."""
    work = _standardised(window, mean, sd, lags)
    const, ar, residual_variance = _least_squares(work)
    limits = np.array(
        [LEAST_OMEGA * residual_variance, 0.0, 0.0, -1.0, -MOST_OMEGA * residual_variance]
    )
    best, lowest, converged = np.zeros(5), np.inf, False
    for alpha, beta in ((0.07, 0.9), (0.1, 0.4), (0.01, 0.988)):
        point = np.array([const, ar, (1 - alpha - beta) * residual_variance, alpha, beta])
        value, settled = minimise(objective, derivatives, work, point, _NORMALS, limits)
        if value < lowest:
            best, lowest, converged = point, value, settled
    return best, lowest, converged


@kernel
def _standardised(window: FloatArray, mean: float, sd: float, lags: int) -> Workspace:
    n, scale = len(window), 1.0 / sd
    scaled = np.empty(n)
    for t in range(n):
        scaled[t] = (window[t] - mean) * scale
    # Without a lag the objective is flat in ar, which then stays at its start of zero.
    return workspace(scaled[lags:], scaled[:-1] if lags else np.zeros(n))


@kernel
def _least_squares(work: Workspace) -> tuple[float, float, float]:
    """Fill the shocks with the residuals; return const, ar and the residual variance."""
    returns, lagged, shocks = work.returns, work.lagged, work.shocks
    n = len(returns)
    x = y = xx = xy = squares = 0.0
    for t in range(n):
        x, y = x + lagged[t], y + returns[t]
        xx, xy = xx + lagged[t] ** 2, xy + lagged[t] * returns[t]
    spread = xx - x * x / n
    ar = (xy - x * y / n) / spread if spread > 1e-8 else 0.0
    const = (y - ar * x) / n
    for t in range(n):
        shocks[t] = returns[t] - const - ar * lagged[t]
        squares += shocks[t] ** 2
    return const, ar, squares / n
