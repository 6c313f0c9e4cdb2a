"""Where tail protection stands now."""

from warehouse.declarations import View
from warehouse.tables.protection import PROTECTION_PATHS

CURRENT_EXPOSURES = View(
    "current_exposures",
    "Each protection rule at its latest close, with the exposure to hold into the next day.",
    PROTECTION_PATHS.columns,
    f"""
    SELECT {", ".join(PROTECTION_PATHS.column_names)} FROM protection_paths
    QUALIFY date = max(date) OVER (PARTITION BY protection)
    """,
)
