"""VaR and ES over more than one day, from any model's one-day forecast."""

from riskmodels.horizons.rolling import forecast_horizons

__all__ = ["forecast_horizons"]
