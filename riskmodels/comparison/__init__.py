"""Which of several models forecast best, and whether the difference is more than luck."""

from riskmodels.comparison.confidence_set import model_confidence_set
from riskmodels.comparison.pairwise import diebold_mariano
from riskmodels.comparison.scores import Comparison, compare_models
from riskmodels.scoring import fz0_loss

__all__ = ["Comparison", "compare_models", "diebold_mariano", "fz0_loss", "model_confidence_set"]
