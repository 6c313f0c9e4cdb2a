"""The groups residuals, forecasts, backtests and dependence."""
