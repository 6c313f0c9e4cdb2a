"""Estimators of ES from a sample of losses, and the simulation that compares them."""

from riskmodels.estimators.catalogue import ESTIMATORS, estimate_es, historical_var
from riskmodels.estimators.study import performance_profiles, score_estimators
from riskmodels.estimators.tuning import Tuning

__all__ = [
    "ESTIMATORS",
    "Tuning",
    "estimate_es",
    "historical_var",
    "performance_profiles",
    "score_estimators",
]
