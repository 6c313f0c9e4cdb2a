"""The group exchange_rates: predictors, monthly forecasts and their scores."""
