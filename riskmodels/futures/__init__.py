"""Futures contracts: when they expire, and how a position rolls between them."""
