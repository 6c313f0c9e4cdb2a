"""AR(1)-GARCH(1,1) by Student-t quasi-likelihood (Bollerslev 1987)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, zeta

from riskmodels._newton import multistart
from riskmodels.conventions import OK, FloatArray
from riskmodels.statuses import NU_AT_FLOOR
from riskmodels.volatility._garch_search import search
from riskmodels.volatility._recursion import smoothed, variance_path
from riskmodels.volatility.base import FilterFit
from riskmodels.volatility.garch import Garch

_MEAN, _ALPHA, _BETA, _ETA = slice(0, 2), 3, 4, 5
_LEAST_NU, _MOST_NU = 2.05, 500.0
_CONSTRAINTS = np.array(
    [
        [0, 0, 1, 0, 0, 0, 1e-8],  # omega >= 1e-8
        [0, 0, 0, 1, 0, 0, 0],  # alpha >= 0
        [0, 0, 0, 0, 1, 0, 0],  # beta >= 0
        [0, 0, 0, -1, -1, 0, -1],  # alpha + beta <= 1
        [0, 0, 0, 0, 0, 1, 1 / _MOST_NU],
        [0, 0, 0, 0, 0, -1, -1 / _LEAST_NU],
    ]
)
_START_ETA = 0.125
# An outlier can drag the Gaussian fit to a short memory, which the t need not follow.
_LONG_MEMORY = (0.0, 0.0, 0.02, 0.05, 0.93, _START_ETA)


@dataclass(frozen=True)
class StudentGarch(Garch):
    """The recursions of `Garch`, fitted together with the `nu` of a Student t of variance 1.

    It gives extreme days less weight than the Gaussian fit does. In return the residuals have
    variance 1 only as far as they follow a t. The log-likelihood is the t's, with `nu` from 2.05
    to 500. There is no second try.
    """

    @property
    def estimated(self) -> tuple[str, ...]:
        return (*super().estimated, "nu")

    def _first_try(self, window: FloatArray, mean: float, variance: float) -> FilterFit:
        sd, lags = math.sqrt(variance), self._lags
        const, ar, omega, alpha, beta = search(window, mean, sd, lags)[0].tolist()
        alpha = min(max(alpha, 0.0), 1.0)
        gaussian = (const, ar, max(omega, 1e-8), alpha, min(max(beta, 0.0), 1 - alpha), _START_ETA)
        likelihood = _Likelihood((window - mean) / sd, lags)
        starts = gaussian, _LONG_MEMORY
        point = multistart(_objective, _derivatives, likelihood, starts, _CONSTRAINTS, 1e-9)
        if point is None:
            raise self._no_convergence()
        nu = 1 / float(point[_ETA])
        return FilterFit(
            self._parameters(point[:_ETA], mean, variance) | {"nu": nu},
            -likelihood.move_to(point) - (len(window) - lags) * math.log(sd),
            NU_AT_FLOOR if math.isclose(nu, _LEAST_NU) else OK,
        )


class _Likelihood:
    """At (const, ar, omega, alpha, beta, 1 / nu), for a window scaled to unit variance.

    With the shock e, the variance h and `s = (nu - 2) h + e**2`, a day costs
    `(nu + 1) / 2 ln s - nu / 2 ln((nu - 2) h)` and a term in nu alone.
    """

    def __init__(self, scaled: FloatArray, lags: int) -> None:
        self.returns, self.lags = scaled[lags:], lags
        lagged = scaled[:-1] if lags else np.zeros_like(scaled)
        self.regressors = np.array([np.ones_like(lagged), lagged])

    def move_to(self, point: FloatArray) -> float:
        omega, alpha, beta, eta = point[2:].tolist()
        nu = 1 / eta
        self.e = e = self.returns - point[_MEAN] @ self.regressors
        self.h = h = variance_path(e, omega, alpha, beta, 1.0)[:-1]
        self.excess = float(np.log1p(e * e / ((nu - 2) * h)).sum())
        constant = gammaln(nu / 2) - gammaln((nu + 1) / 2) + 0.5 * math.log(math.pi * (nu - 2))
        return float(len(e) * constant + 0.5 * np.log(h).sum() + 0.5 * (nu + 1) * self.excess)


def _objective(point: FloatArray, likelihood: _Likelihood) -> float:
    return likelihood.move_to(point)


def _derivatives(
    point: FloatArray, likelihood: _Likelihood, gradient: FloatArray, hessian: FloatArray
) -> None:
    e, h, x = likelihood.e, likelihood.h, likelihood.regressors
    alpha, beta, nu = point[_ALPHA], point[_BETA], 1 / point[_ETA]
    k, half = nu - 2, (nu + 1) / 2
    inverse = 1 / (k * h + e * e)
    of_e, of_h, of_nu = 2 * e * inverse, k * inverse, h * inverse  # the slopes of ln s

    news = *(-2 * alpha * e * x), np.ones_like(e), e * e, h
    h_slopes = np.array([smoothed(row[:-1], beta, float(i >= 2)) for i, row in enumerate(news)])
    e_slopes = np.vstack([-x, np.zeros((3, len(e)))])
    by_h = half * of_h - nu / (2 * h)
    gradient[:_ETA] = h_slopes @ by_h + e_slopes @ (half * of_e)

    # The second derivatives of h, each weighed by what it costs on all later days.
    adjoint = smoothed(by_h[:0:-1].copy(), beta, 0.0)[::-1]
    cross = (h_slopes * (-half * of_h * of_e)) @ e_slopes.T
    cross[_BETA] += h_slopes @ adjoint
    cross[_ALPHA] += e_slopes @ (2 * e * adjoint)
    by_ee = half * (2 * inverse - of_e**2) + 2 * alpha * adjoint
    by_hh = nu / (2 * h * h) - half * of_h**2
    own = (h_slopes * by_hh) @ h_slopes.T + (e_slopes * by_ee) @ e_slopes.T
    hessian[:_ETA, :_ETA] = own + cross + cross.T

    n, share = len(e), of_nu.sum()
    gammas = digamma(nu / 2) - digamma(half), zeta(2, nu / 2) - zeta(2, half)
    by_nu = n * (gammas[0] - nu / k) / 2 + likelihood.excess / 2 + half * share
    by_nu_nu = n * (gammas[1] / 4 - 1 / (2 * k) + 1 / k**2) + share - half * of_nu @ of_nu
    by_h_nu = (of_h - 1 / h) / 2 + half * (inverse - of_h * of_nu)
    mixed = h_slopes @ by_h_nu + e_slopes @ (of_e * (0.5 - half * of_nu))
    gradient[_ETA] = -(nu**2) * by_nu
    hessian[_ETA, :_ETA] = hessian[:_ETA, _ETA] = -(nu**2) * mixed
    hessian[_ETA, _ETA] = nu**4 * by_nu_nu + 2 * nu**3 * by_nu
    if not likelihood.lags:
        hessian[1, 1] = 1.0  # Nothing depends on ar, which then stays at 0.
