"""The AR(1)-GARCH(1,1) objective and its exact derivatives, on returns of unit variance.

The objective is `sum(log(h) + e**2 / h)` for shocks e and variances h, at a point
(const, ar, omega, alpha, beta). Recursions and sums have separate loops so that the sums vectorise.
GARCH is the most frequent fit, so its sums are written out, in place of `_chain_rule`'s tables.
"""

import math
from typing import NamedTuple

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray

CONST, AR, OMEGA, ALPHA, BETA = range(5)

# Sums may be reordered and products fused, but NaN and infinity keep their meaning.
kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
# Reordering would lengthen the chain of operations that each day of a recursion waits for.
recursion = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})

_BLOCK = 64


class Workspace(NamedTuple):
    """One window, and room for the paths that the latest point implies."""

    returns: FloatArray
    lagged: FloatArray
    shocks: FloatArray
    variance: FloatArray
    adjoint: FloatArray  # derivative of the objective by each variance, through later days only
    slopes: FloatArray  # derivative of each variance by each parameter


@kernel
def workspace(returns: FloatArray, lagged: FloatArray) -> Workspace:
    n = len(returns)
    return Workspace(returns, lagged, np.empty(n), np.empty(n), np.empty(n), np.empty((5, n)))


@kernel
def objective(point: FloatArray, work: Workspace) -> float:
    _fill_paths(point, work)
    shocks, variance = work.shocks, work.variance
    total = 0.0
    for t in range(len(shocks)):
        total += shocks[t] ** 2 / variance[t]
    return total + sum_of_logs(variance)


@kernel
def sum_of_logs(values: FloatArray) -> float:
    """Takes one logarithm for each block of values, as a logarithm costs many products."""
    total = 0.0
    for first in range(0, len(values), _BLOCK):
        block = values[first : first + _BLOCK]
        product = 1.0
        for i in range(len(block)):
            product *= block[i]
        # The range is narrow enough that no partial product can have underflowed unseen.
        if 1e-150 < product < 1e150:
            total += math.log(product)
        else:
            for i in range(len(block)):
                total += math.log(block[i])
    return total


@kernel
def derivatives(
    point: FloatArray, work: Workspace, gradient: FloatArray, hessian: FloatArray
) -> None:
    """Fill the gradient and Hessian at the point that `objective` saw last."""
    _fill_adjoint(point[BETA], work)
    _sum_direct_terms(work, gradient, hessian)
    _add_recursion_curvature(point[ALPHA], work, hessian)
    for i in range(5):
        for j in range(i):
            hessian[i, j] = hessian[j, i]


@recursion
def _fill_paths(point: FloatArray, work: Workspace) -> None:
    const, ar, omega, alpha, beta = point[CONST], point[AR], point[OMEGA], point[ALPHA], point[BETA]
    returns, lagged, shocks, variance, _, slopes = work
    h = omega + alpha + beta
    dc, dr, dw, da, db = 0.0, 0.0, 1.0, 1.0, 1.0
    for t in range(len(returns)):
        x = lagged[t]
        e = returns[t] - const - ar * x
        shocks[t], variance[t] = e, h
        slopes[CONST, t], slopes[AR, t] = dc, dr
        slopes[OMEGA, t], slopes[ALPHA, t], slopes[BETA, t] = dw, da, db
        pull, square = -2.0 * alpha * e, e * e
        dc = beta * dc + pull
        dr = beta * dr + pull * x
        dw = beta * dw + 1.0
        da = beta * da + square
        db = beta * db + h
        h = beta * h + (omega + alpha * square)


@recursion
def _fill_adjoint(beta: float, work: Workspace) -> None:
    shocks, variance, adjoint = work.shocks, work.variance, work.adjoint
    n = len(shocks)
    for t in range(n):
        adjoint[t] = (variance[t] - shocks[t] ** 2) / variance[t] ** 2
    later = 0.0
    for t in range(n - 1, -1, -1):
        own = adjoint[t]
        adjoint[t] = later
        later = beta * later + own


@kernel
def _sum_direct_terms(work: Workspace, gradient: FloatArray, hessian: FloatArray) -> None:
    """The gradient, and the upper triangle of the Hessian as if variances were linear.

    Letters name the parameters: c const, r ar, w omega, a alpha, b beta.
    """
    _, lagged, shocks, variance, _, slopes = work
    c = r = w = a = b = 0.0
    cc = cr = cw = ca = cb = rr = rw = ra = rb = ww = wa = wb = aa = ab = bb = 0.0
    for t in range(len(shocks)):
        x, inverse = lagged[t], 1.0 / variance[t]
        dc, dr = slopes[CONST, t], slopes[AR, t]
        dw, da, db = slopes[OMEGA, t], slopes[ALPHA, t], slopes[BETA, t]
        ratio = shocks[t] * inverse
        # The day's term, differentiated by its variance h and its mean m.
        by_h, by_m = inverse - ratio * ratio, -2.0 * ratio
        by_hh, by_hm, by_mm = inverse * (inverse - 2.0 * by_h), -by_m * inverse, 2.0 * inverse
        c += by_h * dc + by_m
        r += by_h * dr + by_m * x
        w += by_h * dw
        a += by_h * da
        b += by_h * db
        by_hc, by_hr = by_hh * dc + by_hm, by_hh * dr + by_hm * x
        by_mc, by_mr = by_hm * dc + by_mm, by_hm * dr + by_mm * x
        by_hw, by_ha = by_hh * dw, by_hh * da
        cc += by_hc * dc + by_mc
        cr += by_hc * dr + by_mc * x
        rr += by_hr * dr + by_mr * x
        cw, ca, cb = cw + by_hc * dw, ca + by_hc * da, cb + by_hc * db
        rw, ra, rb = rw + by_hr * dw, ra + by_hr * da, rb + by_hr * db
        ww, wa, wb = ww + by_hw * dw, wa + by_hw * da, wb + by_hw * db
        aa, ab, bb = aa + by_ha * da, ab + by_ha * db, bb + by_hh * db * db
    gradient[0], gradient[1], gradient[2], gradient[3], gradient[4] = c, r, w, a, b
    hessian[0, 0], hessian[0, 1], hessian[0, 2], hessian[0, 3], hessian[0, 4] = cc, cr, cw, ca, cb
    hessian[1, 1], hessian[1, 2], hessian[1, 3], hessian[1, 4] = rr, rw, ra, rb
    hessian[2, 2], hessian[2, 3], hessian[2, 4] = ww, wa, wb
    hessian[3, 3], hessian[3, 4] = aa, ab
    hessian[4, 4] = bb


@kernel
def _add_recursion_curvature(alpha: float, work: Workspace, hessian: FloatArray) -> None:
    """Add the second derivatives of `alpha * e**2 + beta * h`, weighted by the adjoint.

    This spares running a recursion for each second derivative of the variance.
    """
    _, lagged, shocks, _, adjoint, slopes = work
    cc = cr = rr = ca = ra = cb = rb = wb = ab = bb = 0.0
    for t in range(len(shocks)):
        weight, x, e = adjoint[t], lagged[t], shocks[t]
        cc, cr, rr = cc + weight, cr + weight * x, rr + weight * x * x
        ca, ra = ca + weight * e, ra + weight * x * e
        cb += weight * slopes[CONST, t]
        rb += weight * slopes[AR, t]
        wb += weight * slopes[OMEGA, t]
        ab += weight * slopes[ALPHA, t]
        bb += weight * slopes[BETA, t]
    hessian[CONST, CONST] += 2.0 * alpha * cc
    hessian[CONST, AR] += 2.0 * alpha * cr
    hessian[AR, AR] += 2.0 * alpha * rr
    hessian[CONST, ALPHA] -= 2.0 * ca
    hessian[AR, ALPHA] -= 2.0 * ra
    hessian[CONST, BETA] += cb
    hessian[AR, BETA] += rb
    hessian[OMEGA, BETA] += wb
    hessian[ALPHA, BETA] += ab
    hessian[BETA, BETA] += 2.0 * bb
