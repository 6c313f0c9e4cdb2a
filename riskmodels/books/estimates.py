"""What one fit of a book's model has estimated, with standard errors."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from riskmodels.conventions import OK, FloatArray
from riskmodels.dcc import NormalDcc, SnpDcc
from riskmodels.dcc.errors import standard_errors
from riskmodels.distributions import GramCharlier
from riskmodels.distributions.gram_charlier import shape_errors, shape_status
from riskmodels.statuses import ERRORS_AT_BOUND, NO_DYNAMICS, join_statuses


class Estimate(NamedTuple):
    member: str | None
    """The market that it belongs to; None for the book as a whole."""
    parameter: str
    value: float
    standard_error: float
    p_value: float
    """Two-sided, against a true value of zero."""
    status: str


def dcc_estimates(
    fit: NormalDcc | SnpDcc, shocks: FloatArray, markets: Sequence[str]
) -> Iterator[Estimate]:
    errors = standard_errors(fit, shocks)
    status = OK if fit.dynamics.a else NO_DYNAMICS
    yield _estimate(None, "a", fit.dynamics.a, errors.a, status)
    yield _estimate(None, "b", fit.dynamics.b, errors.b, status)
    if isinstance(fit, SnpDcc):
        for at, market in enumerate(markets):
            status = shape_status(fit.d3[at], fit.d4[at])
            yield _estimate(market, "d3", fit.d3[at], errors.d3[at], status)
            yield _estimate(market, "d4", fit.d4[at], errors.d4[at], status)


def tail_estimates(law: GramCharlier, residuals: FloatArray) -> Iterator[Estimate]:
    """Of the law that was fitted to the book's own residuals."""
    errors = shape_errors(law, residuals)
    for (name, value), error in zip(law.parameters.items(), errors, strict=True):
        yield _estimate(None, name, value, error, law.status)


def _estimate(
    member: str | None, parameter: str, value: float, error: float, status: str
) -> Estimate:
    status = join_statuses(status, ERRORS_AT_BOUND if np.isnan(error) else OK)
    return Estimate(member, parameter, value, error, 2 * ndtr(-abs(value / error)), status)
