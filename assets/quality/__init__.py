"""Validation of prices: the rules, their calendars, and Great Expectations to apply them."""
