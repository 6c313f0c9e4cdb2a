"""Tail risk from Python: a backtested forecast in five lines, or a project's warehouse.

Every function runs the nightly pipeline's own stages in memory, so its checks and its numbers are
those of a project. Heavy libraries are loaded by the first call, and not by the import.
"""

from importlib.metadata import version

import assets  # noqa: F401  (switches telemetry off)
from tailmill._analyses import book, copula, example_prices, forecast, momentum, portfolio
from tailmill._desk import Desk, Status, WhatIf, open
from tailmill._errors import TailmillError
from tailmill._forecasts import BookForecast, Forecast
from tailmill._research import Copula, Momentum, Portfolio
from tailmill._result import Result

__version__ = version("tailmill")

__all__ = [
    "BookForecast",
    "Copula",
    "Desk",
    "Forecast",
    "Momentum",
    "Portfolio",
    "Result",
    "Status",
    "TailmillError",
    "WhatIf",
    "__version__",
    "book",
    "copula",
    "example_prices",
    "forecast",
    "momentum",
    "open",
    "portfolio",
]
