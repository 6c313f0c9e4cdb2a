"""Maximum likelihood for Hansen's skewed t, and for Student's t as its case `lam = 0`.

The search runs over `eta = 1 / nu`, in which the likelihood stays curved as the law nears the
normal. It is compiled because a backfill makes hundreds of thousands of these fits.

`_newton.minimise` finds the same maximum, but rounds differently. The DCC search on these margins
magnifies a change in their last digit to 1e-5, so a new iteration here changes stored results.
"""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FitError, FloatArray
from riskmodels.distributions._checks import checked_sample

_MIN_SIZE = 20
_MIN_ETA, _MAX_ETA = 1 / 500, 1 / 2.05
_MAX_LAM = 0.99
_START_ETAS = (_MIN_ETA, 0.08, 0.16, 0.26, 0.38, 0.47)
# In a small sample the likelihood can have several peaks in lam.
_SMALL_SAMPLE, _SMALL_SAMPLE_LAMS = 250, (-0.9, -0.5, 0.0, 0.5, 0.9)
_MAX_ITERATIONS = 100
_MAX_STEP = 0.25
_DIFFERENCE_STEP = 1e-6
_STEP_TOLERANCE = 1e-9
_ROUNDING = 1e-12  # of the mean log-likelihood, whose log-gamma terms reach 1,000


def fit_t(sample: FloatArray, *, skewed: bool) -> tuple[float, float]:
    """The `nu` and `lam` of highest likelihood."""
    # A fresh copy has one memory layout and is writable, so one compiled version serves all.
    x = checked_sample(sample, _MIN_SIZE).copy()
    starts = _SMALL_SAMPLE_LAMS if skewed and x.size < _SMALL_SAMPLE else (0.0,)
    best, eta, lam = max(_maximise(x, start, _MAX_LAM if skewed else 0.0) for start in starts)
    if best == -math.inf:
        raise FitError("t likelihood did not converge")
    if eta >= _MAX_ETA:
        # Here the law collapses onto its mode, and its VaR with it.
        raise FitError("nu at its floor of 2.05: sample is stale or not standardised")
    return 1 / eta, lam


@njit(cache=True, error_model="numpy")
def _digamma(x: float) -> float:
    shift = 0.0
    while x < 16:
        shift -= 1 / x
        x += 1
    r = 1 / (x * x)
    series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    return shift + math.log(x) - 0.5 / x - series


@njit(cache=True, error_model="numpy")
def _log_likelihood(x: FloatArray, eta: float, lam: float) -> tuple[float, float, float]:
    """The mean log density, and its derivatives in `eta` and `lam`. Symbols are Hansen's."""
    nu = 1 / eta
    log_c = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2))
    log_c_nu = 0.5 * (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2))
    a_lam = 4 * math.exp(log_c) * (nu - 2) / (nu - 1)
    a = lam * a_lam
    a_nu = a * (log_c_nu + 1 / (nu - 2) - 1 / (nu - 1))
    b = math.sqrt(1 + 3 * lam * lam - a * a)
    b_nu, b_lam = -a * a_nu / b, (3 * lam - a * a_lam) / b

    # Sums of log(kernel) and of its half-derivatives, with kernel = 1 + y^2 / (nu - 2).
    logs = by_a = by_b = by_stretch = 0.0
    product = 1.0
    left, right, spread = 1 / (1 - lam), 1 / (1 + lam), 1 / (nu - 2)
    for value in x:
        centred = b * value + a
        shrink = left if centred < 0 else right
        y = centred * shrink
        kernel = 1 + y * y * spread
        pull = y * shrink * spread / kernel
        by_a += pull
        by_b += pull * value
        by_stretch -= pull * abs(y)
        product *= kernel  # one logarithm for many terms
        if product > 1e100:
            logs += math.log(product)
            product = 1.0
    logs = (logs + math.log(product)) / x.size

    weight = (nu + 1) / x.size
    by_spread = 0.5 * spread * (a * by_a + b * by_b)
    d_nu = b_nu / b + log_c_nu - logs / 2 - weight * (a_nu * by_a + b_nu * by_b - by_spread)
    d_lam = b_lam / b - weight * (a_lam * by_a + b_lam * by_b + by_stretch)
    return math.log(b) + log_c - (nu + 1) / 2 * logs, -nu * nu * d_nu, d_lam


@njit(cache=True, error_model="numpy")
def _newton_step(
    x: FloatArray, eta: float, lam: float, d_eta: float, d_lam: float, max_lam: float
) -> tuple[float, float]:
    """An uphill step that leaves alone a parameter pressed against its bound."""
    eta_free = eta < _MAX_ETA if d_eta > 0 else eta > _MIN_ETA
    lam_free = lam < max_lam if d_lam > 0 else lam > -max_lam
    curve_eta, curve_lam, cross = 1.0, 1.0, 0.0
    if eta_free:
        moved = _log_likelihood(x, eta + _DIFFERENCE_STEP, lam)
        curve_eta = max(abs(d_eta - moved[1]) / _DIFFERENCE_STEP, 1e-8)
    if lam_free:
        moved = _log_likelihood(x, eta, lam + _DIFFERENCE_STEP)
        curve_lam = max(abs(d_lam - moved[2]) / _DIFFERENCE_STEP, 1e-8)
        cross = (d_eta - moved[1]) / _DIFFERENCE_STEP
    if not (eta_free and lam_free and cross * cross < curve_eta * curve_lam):
        return eta_free * d_eta / curve_eta, lam_free * d_lam / curve_lam
    determinant = curve_eta * curve_lam - cross * cross
    step_eta = (curve_lam * d_eta - cross * d_lam) / determinant
    step_lam = (curve_eta * d_lam - cross * d_eta) / determinant
    longest = max(abs(step_eta), abs(step_lam), _MAX_STEP)
    return step_eta * _MAX_STEP / longest, step_lam * _MAX_STEP / longest


@njit(cache=True, error_model="numpy")
def _maximise(x: FloatArray, lam: float, max_lam: float) -> tuple[float, float, float]:
    """Projected Newton with backtracking, to a maximum (-inf on failure), its `eta` and `lam`."""
    at_starts = np.array([_log_likelihood(x, start, lam)[0] for start in _START_ETAS])
    eta = _START_ETAS[np.argmax(at_starts)]
    best, d_eta, d_lam = _log_likelihood(x, eta, lam)
    for _ in range(_MAX_ITERATIONS):
        step_eta, step_lam = _newton_step(x, eta, lam, d_eta, d_lam, max_lam)
        if not math.isfinite(best + step_eta + step_lam):
            break
        while True:
            next_eta = min(max(eta + step_eta, _MIN_ETA), _MAX_ETA)
            next_lam = min(max(lam + step_lam, -max_lam), max_lam)
            if max(abs(next_eta - eta), abs(next_lam - lam)) < _STEP_TOLERANCE:
                return best, next_eta, next_lam
            trial = _log_likelihood(x, next_eta, next_lam)
            if trial[0] >= best - _ROUNDING:
                break
            step_eta, step_lam = step_eta / 2, step_lam / 2
        eta, lam = next_eta, next_lam
        best, d_eta, d_lam = trial
    return -math.inf, eta, lam
