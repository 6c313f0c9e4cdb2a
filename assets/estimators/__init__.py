"""Simulations that compare sample estimators of ES."""
