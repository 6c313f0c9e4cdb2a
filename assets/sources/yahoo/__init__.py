"""Source `yahoo`: daily bars through yfinance. No other source opens a connection."""

from assets.sources.yahoo.loading import NOTICE, load_yahoo

__all__ = ["NOTICE", "load_yahoo"]
