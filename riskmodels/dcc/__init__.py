"""Dynamic conditional correlation for baskets of any size."""

from riskmodels.dcc.dynamics import Dynamics
from riskmodels.dcc.normal import NormalDcc
from riskmodels.dcc.snp import SnpDcc
from riskmodels.dcc.student import StudentDcc

__all__ = ["Dynamics", "NormalDcc", "SnpDcc", "StudentDcc"]
