"""Portfolios of least variance, expected shortfall or expected quadratic shortfall."""

from riskmodels.portfolios.constraints import Constraints, Sector
from riskmodels.portfolios.measures import expected_quadratic_shortfall, expected_shortfall
from riskmodels.portfolios.optimise import STRATEGIES, Allocation, efficient_frontier, minimise_risk
from riskmodels.portfolios.scenarios import copula_scenarios, filtered_scenarios

__all__ = [
    "STRATEGIES",
    "Allocation",
    "Constraints",
    "Sector",
    "copula_scenarios",
    "efficient_frontier",
    "expected_quadratic_shortfall",
    "expected_shortfall",
    "filtered_scenarios",
    "minimise_risk",
]
