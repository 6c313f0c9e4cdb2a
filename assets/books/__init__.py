"""Books: loading a user's positions, and forecasting their risk."""
