"""Whether a strategy's record is more than luck."""

from riskmodels.inference.regression import Regression, regress
from riskmodels.inference.sharpe import SharpeTest, compare_sharpe_ratios
from riskmodels.inference.snooping import SnoopingTest, snooping_tests

__all__ = [
    "Regression",
    "SharpeTest",
    "SnoopingTest",
    "compare_sharpe_ratios",
    "regress",
    "snooping_tests",
]
