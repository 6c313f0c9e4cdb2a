"""Backtests of VaR and ES forecasts, over many spans of one record at once."""

from riskmodels.backtesting.catalogue import BACKTESTS, DEFAULT_TESTS, Backtest, run_backtests
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult

__all__ = [
    "BACKTESTS",
    "DEFAULT_TESTS",
    "Backtest",
    "BacktestResult",
    "ForecastRecord",
    "run_backtests",
]
