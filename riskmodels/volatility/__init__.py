"""Filters that turn log returns into one-day forecasts of mean and volatility."""

from riskmodels.volatility.aparch import Aparch
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter
from riskmodels.volatility.constant import Constant
from riskmodels.volatility.egarch import Egarch
from riskmodels.volatility.ewma import Ewma
from riskmodels.volatility.garch import Garch
from riskmodels.volatility.gjr import Gjr
from riskmodels.volatility.leverage_har import LeverageHar
from riskmodels.volatility.realised_garch import RealisedGarch
from riskmodels.volatility.student_garch import StudentGarch

__all__ = [
    "Aparch",
    "Constant",
    "Egarch",
    "Ewma",
    "FilterFit",
    "FilterPath",
    "Garch",
    "Gjr",
    "LeverageHar",
    "RealisedGarch",
    "StudentGarch",
    "VolatilityFilter",
]
