"""The groups residuals, forecasts and backtests."""
