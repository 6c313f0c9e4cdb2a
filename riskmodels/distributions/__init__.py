"""Laws for standardised returns, and the VaR and ES that they imply."""

from riskmodels.distributions.base import Law, TailRisk
from riskmodels.distributions.empirical import Empirical
from riskmodels.distributions.normal import Normal
from riskmodels.distributions.pareto_tails import ParetoTails
from riskmodels.distributions.skewed_t import SkewedT
from riskmodels.distributions.student_t import StudentT

__all__ = ["Empirical", "Law", "Normal", "ParetoTails", "SkewedT", "StudentT", "TailRisk"]
