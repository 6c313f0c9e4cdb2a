"""Tailmill's mathematics: arrays and frames in, typed results out. Import from a subject."""
