"""VaR and ES over more than one day, and their backtests."""
