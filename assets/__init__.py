"""The stages of the pipeline, their sources and settings, and the engine that builds them."""

import os

# Set on import, since both libraries read these before any code of ours can reach them.
os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
