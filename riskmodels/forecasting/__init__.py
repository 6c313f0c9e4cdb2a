"""Out-of-sample VaR and ES for one market, from any model in the catalogue."""

from riskmodels.forecasting.catalogue import MODELS
from riskmodels.forecasting.rolling import forecast_risk
from riskmodels.forecasting.variants import Variant

__all__ = ["MODELS", "Variant", "forecast_risk"]
