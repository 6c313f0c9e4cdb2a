"""Laws for standardised returns, and the VaR and ES that they imply."""

from riskmodels.distributions.age_weighted import AgeWeighted
from riskmodels.distributions.base import Law, TailRisk
from riskmodels.distributions.cornish_fisher import CornishFisher
from riskmodels.distributions.empirical import Empirical
from riskmodels.distributions.g_and_h import GAndH
from riskmodels.distributions.gaussian_mixture import GaussianMixture
from riskmodels.distributions.gram_charlier import GramCharlier
from riskmodels.distributions.johnson import Johnson
from riskmodels.distributions.kernel import Kernel
from riskmodels.distributions.kurtosis_t import KurtosisT
from riskmodels.distributions.log_normal import log_normal_risk
from riskmodels.distributions.normal import Normal
from riskmodels.distributions.pareto_tails import ParetoTails
from riskmodels.distributions.skewed_t import SkewedT
from riskmodels.distributions.student_t import StudentT

__all__ = [
    "AgeWeighted",
    "CornishFisher",
    "Empirical",
    "GAndH",
    "GaussianMixture",
    "GramCharlier",
    "Johnson",
    "Kernel",
    "KurtosisT",
    "Law",
    "Normal",
    "ParetoTails",
    "SkewedT",
    "StudentT",
    "TailRisk",
    "log_normal_risk",
]
