"""Tail protection: rules that move between a risky asset and cash as ES forecasts change."""

from riskmodels.protection.comparison import compare_protection
from riskmodels.protection.history import protect, protected_market
from riskmodels.protection.scoring import score_protection
from riskmodels.protection.terms import Terms

__all__ = ["Terms", "compare_protection", "protect", "protected_market", "score_protection"]
