"""Fits to a whole sample. They describe it with hindsight, and forecast nothing."""
