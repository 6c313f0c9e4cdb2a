"""Fit the catalogue of constant copulas to one window."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Final

from numpy.typing import ArrayLike

from riskmodels.dependence.archimedean import fit_archimedean
from riskmodels.dependence.base import Estimate
from riskmodels.dependence.clayton import ClaytonCopula
from riskmodels.dependence.gumbel import GumbelCopula
from riskmodels.dependence.implied import ClosedCopula
from riskmodels.dependence.normal import NormalCopula, fit_normal
from riskmodels.dependence.ranks import UniformPair, degeneracy, paired
from riskmodels.dependence.student import StudentCopula, fit_student

_CATALOGUE: Final[dict[str, Callable[[UniformPair], Estimate]]] = {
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


@dataclass(frozen=True, kw_only=True)
class CopulaFit:
    """One family fitted to one window. A parameter that the family lacks is NaN.

    `status` is `ok`, or names the bound that the estimate sits on (its numbers stand), or says
    why there is no estimate (every number is NaN).

    The standard errors are naive: they cover this second stage only, as if the margins were known.
    An estimate on a bound has none.
    """

    family: str
    rho: float = math.nan
    nu: float = math.nan
    theta: float = math.nan
    rho_naive_se: float = math.nan
    nu_naive_se: float = math.nan
    theta_naive_se: float = math.nan
    kendall_tau: float = math.nan
    lower_tail: float = math.nan
    upper_tail: float = math.nan
    lower_upper_tail: float = math.nan  # x low while y is high
    upper_lower_tail: float = math.nan
    log_likelihood: float = math.nan
    aic: float = math.nan
    status: str


def fit_copulas(
    x: ArrayLike, y: ArrayLike, families: Sequence[str] = FAMILIES, *, uniform: bool = False
) -> list[CopulaFit]:
    """Fit each family, in order, by maximum likelihood on the ranks of paired residuals.

    With `uniform`, x and y are the PITs of fitted margins, and take the place of the ranks.
    A constant series, or one that ranks exactly with or against the other, is reported as
    degenerate. Non-finite values or fewer than 20 pairs raise `FitError`.
    """
    if unknown := [family for family in families if family not in _CATALOGUE]:
        raise ValueError(f"unknown copula families {unknown}; give a list from {list(FAMILIES)}")
    pair = paired(x, y, uniform)
    if reason := degeneracy(pair):
        return [CopulaFit(family=name, status=reason) for name in families]
    return [_fit(name, pair) for name in families]


def copula_of(fit: CopulaFit) -> ClosedCopula:
    name, _, rotation = fit.family.partition("-")
    if name == "normal":
        return NormalCopula(fit.rho)
    if name == "t":
        return StudentCopula(fit.rho, fit.nu)
    return (ClaytonCopula if name == "clayton" else GumbelCopula)(fit.theta, int(rotation or 0))


def _fit(family: str, pair: UniformPair) -> CopulaFit:
    copula, log_likelihood, status, errors = _CATALOGUE[family](pair)
    tails = copula.tail_dependence
    return CopulaFit(
        family=family,
        **copula.parameters,
        **{f"{name}_naive_se": se for name, se in zip(copula.parameters, errors, strict=False)},
        kendall_tau=copula.kendall_tau,
        lower_tail=tails.lower,
        upper_tail=tails.upper,
        lower_upper_tail=tails.lower_upper,
        upper_lower_tail=tails.upper_lower,
        log_likelihood=log_likelihood,
        aic=2 * len(copula.parameters) - 2 * log_likelihood,
        status=status,
    )
