"""Forecasts of an exchange rate's next monthly return, and their record against the random walk."""

from riskmodels.exchange_rates.blocks import Block
from riskmodels.exchange_rates.rolling import Forecasts, forecast_exchange_rate
from riskmodels.exchange_rates.scores import score_forecasts

__all__ = ["Block", "Forecasts", "forecast_exchange_rate", "score_forecasts"]
