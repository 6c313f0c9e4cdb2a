"""Wiring and front doors: the Dagster definitions and the command line."""

import assets  # noqa: F401  (switches telemetry off before anything here imports Dagster)
