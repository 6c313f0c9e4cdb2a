"""The groups portfolios and momentum."""
