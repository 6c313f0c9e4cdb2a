"""One VaR and ES from the out-of-sample forecasts of several models."""

from riskmodels.combination.catalogue import RULES
from riskmodels.combination.rolling import Combined, combine_forecasts

__all__ = ["RULES", "Combined", "combine_forecasts"]
