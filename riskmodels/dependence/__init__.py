"""How two markets move together, in the tails above all: bivariate copulas, fixed and moving."""

from riskmodels.dependence.base import Copula, TailDependence
from riskmodels.dependence.clayton import ClaytonCopula
from riskmodels.dependence.dynamic import DYNAMIC_MODELS, fit_dynamic_copula
from riskmodels.dependence.fitting import FAMILIES, CopulaFit, fit_copulas
from riskmodels.dependence.gas import GasFit
from riskmodels.dependence.gas_gumbel import GasGumbelCopula
from riskmodels.dependence.gas_student import GasStudentCopula
from riskmodels.dependence.gumbel import GumbelCopula
from riskmodels.dependence.model_free import DependenceSummary, summarise_dependence
from riskmodels.dependence.normal import NormalCopula
from riskmodels.dependence.student import StudentCopula

__all__ = [
    "DYNAMIC_MODELS",
    "FAMILIES",
    "ClaytonCopula",
    "Copula",
    "CopulaFit",
    "DependenceSummary",
    "GasFit",
    "GasGumbelCopula",
    "GasStudentCopula",
    "GumbelCopula",
    "NormalCopula",
    "StudentCopula",
    "TailDependence",
    "fit_copulas",
    "fit_dynamic_copula",
    "summarise_dependence",
]
