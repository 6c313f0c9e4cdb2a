"""The whole graph."""

from assets.engine.stage import Stage
from assets.groups import GROUPS, MODULES
from warehouse.declarations import declared_in

STAGES = declared_in(
    "assets", (f"{group}.{name}" for group in GROUPS for name in MODULES[group]), Stage
)
