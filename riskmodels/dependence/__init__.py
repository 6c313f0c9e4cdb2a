"""How two markets move together, in the tails above all: bivariate copulas."""

from riskmodels.dependence.base import Copula, TailDependence
from riskmodels.dependence.clayton import ClaytonCopula
from riskmodels.dependence.fitting import FAMILIES, CopulaFit, fit_copulas
from riskmodels.dependence.gumbel import GumbelCopula
from riskmodels.dependence.normal import NormalCopula
from riskmodels.dependence.student import StudentCopula

__all__ = [
    "FAMILIES",
    "ClaytonCopula",
    "Copula",
    "CopulaFit",
    "GumbelCopula",
    "NormalCopula",
    "StudentCopula",
    "TailDependence",
    "fit_copulas",
]
