"""Statements of positions: reading their rows as stated, and finding what values each."""
