"""Momentum, plain and conditional on a market's memory, and the evidence for it."""

from riskmodels.momentum.evaluation import score_momentum, sharpe_comparisons, snooping_checks
from riskmodels.momentum.factors import factor_regressions, monthly_values
from riskmodels.momentum.history import Momentum, run_momentum, signals_on
from riskmodels.momentum.hurst import hurst_exponents
from riskmodels.momentum.memory import Memory
from riskmodels.momentum.variance_ratios import variance_ratio
from riskmodels.momentum.variants import Variant

__all__ = [
    "Memory",
    "Momentum",
    "Variant",
    "factor_regressions",
    "hurst_exponents",
    "monthly_values",
    "run_momentum",
    "score_momentum",
    "sharpe_comparisons",
    "signals_on",
    "snooping_checks",
    "variance_ratio",
]
