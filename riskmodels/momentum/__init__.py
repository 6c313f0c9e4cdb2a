"""Momentum strategies on month-end prices."""

from riskmodels.momentum.cross_sectional import Momentum, cross_sectional_momentum

__all__ = ["Momentum", "cross_sectional_momentum"]
