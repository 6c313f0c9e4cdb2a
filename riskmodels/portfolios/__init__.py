"""Long-only portfolios of least variance, expected shortfall or expected quadratic shortfall."""

from riskmodels.portfolios.measures import expected_quadratic_shortfall, expected_shortfall
from riskmodels.portfolios.optimise import STRATEGIES, Allocation, minimise_risk

__all__ = [
    "STRATEGIES",
    "Allocation",
    "expected_quadratic_shortfall",
    "expected_shortfall",
    "minimise_risk",
]
