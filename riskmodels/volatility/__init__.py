"""Filters that turn log returns into one-day forecasts of mean and volatility."""

from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter
from riskmodels.volatility.constant import Constant
from riskmodels.volatility.ewma import Ewma
from riskmodels.volatility.garch import Garch

__all__ = ["Constant", "Ewma", "FilterFit", "FilterPath", "Garch", "VolatilityFilter"]
