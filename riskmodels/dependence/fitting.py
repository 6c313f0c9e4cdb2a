"""Fit the catalogue of constant copulas to one window."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError
from riskmodels.dependence.archimedean import fit_archimedean
from riskmodels.dependence.base import Estimate
from riskmodels.dependence.clayton import ClaytonCopula
from riskmodels.dependence.gumbel import GumbelCopula
from riskmodels.dependence.normal import fit_normal
from riskmodels.dependence.ranks import RankedPair
from riskmodels.dependence.student import fit_student

_CATALOGUE: Final[dict[str, Callable[[RankedPair], Estimate]]] = {
    "normal": fit_normal,
    "t": fit_student,
    "clayton": partial(fit_archimedean, ClaytonCopula, 0),
    "clayton-90": partial(fit_archimedean, ClaytonCopula, 90),
    "clayton-180": partial(fit_archimedean, ClaytonCopula, 180),
    "clayton-270": partial(fit_archimedean, ClaytonCopula, 270),
    "gumbel": partial(fit_archimedean, GumbelCopula, 0),
    "gumbel-90": partial(fit_archimedean, GumbelCopula, 90),
    "gumbel-180": partial(fit_archimedean, GumbelCopula, 180),
    "gumbel-270": partial(fit_archimedean, GumbelCopula, 270),
}
FAMILIES: Final = tuple(_CATALOGUE)

_MIN_PAIRS: Final = 20


@dataclass(frozen=True, kw_only=True)
class CopulaFit:
    """One family fitted to one window. A parameter that the family lacks is NaN.

    `status` is `ok`, or names the bound that the estimate sits on (its numbers stand), or says
    why there is no estimate (every number is NaN).
    """

    family: str
    rho: float = math.nan
    nu: float = math.nan
    theta: float = math.nan
    kendall_tau: float = math.nan
    lower_tail: float = math.nan
    upper_tail: float = math.nan
    lower_upper_tail: float = math.nan  # x low while y is high
    upper_lower_tail: float = math.nan
    log_likelihood: float = math.nan
    aic: float = math.nan
    status: str


def fit_copulas(x: ArrayLike, y: ArrayLike, families: Sequence[str] = FAMILIES) -> list[CopulaFit]:
    """Fit each family, in order, by maximum likelihood on the ranks of paired residuals.

    A constant series, or one that ranks exactly with or against the other, is reported as
    degenerate. Non-finite values or fewer than 20 pairs raise `FitError`.
    """
    if unknown := [family for family in families if family not in _CATALOGUE]:
        raise ValueError(f"unknown copula families {unknown}; give a list from {list(FAMILIES)}")
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.ndim != 1 or x.shape != y.shape:
        raise ValueError(
            f"x and y are series of one length, joined on date; got shapes {x.shape} and {y.shape}"
        )
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise FitError("non-finite residuals")
    if x.size < _MIN_PAIRS:
        raise FitError(f"fewer than {_MIN_PAIRS} pairs")

    if np.ptp(x) == 0 or np.ptp(y) == 0:
        return [CopulaFit(family=name, status="degenerate: constant series") for name in families]
    pair = RankedPair(x, y)
    if pair.is_perfectly_dependent:
        status = "degenerate: perfect dependence"
        return [CopulaFit(family=name, status=status) for name in families]
    return [_fit(name, pair) for name in families]


def _fit(family: str, pair: RankedPair) -> CopulaFit:
    copula, log_likelihood, status = _CATALOGUE[family](pair)
    tails = copula.tail_dependence
    return CopulaFit(
        family=family,
        **copula.parameters,
        kendall_tau=copula.kendall_tau,
        lower_tail=tails.lower,
        upper_tail=tails.upper,
        lower_upper_tail=tails.lower_upper,
        upper_lower_tail=tails.upper_lower,
        log_likelihood=log_likelihood,
        aic=2 * len(copula.parameters) - 2 * log_likelihood,
        status=status,
    )
