"""From weights to returns, and from returns to a score: the same for every kind of strategy."""

from riskmodels.performance.accounting import Account, account
from riskmodels.performance.measures import Performance, drawdowns, performance_measures

__all__ = ["Account", "Performance", "account", "drawdowns", "performance_measures"]
