"""Where rows came from."""

from warehouse.declarations import View, text
from warehouse.tables.common import RUN_ID
from warehouse.tables.operations import BUILDS, RUNS

PROVENANCE = View(
    "provenance",
    "Where rows came from. Of the entries that span a row's date, the latest built is its origin.",
    (
        *(BUILDS[name] for name in ("asset", "unit", "first_date", "last_date", "built_at")),
        RUN_ID,
        BUILDS["fingerprint"],
        RUNS["code_version"],
        text("origin", "The file or ticker, for a unit of one market."),
        RUNS["settings"],
    ),
    """
    SELECT asset, unit, first_date, last_date, built_at, run_id, fingerprint, code_version,
           origin, settings
    FROM builds
    JOIN (FROM coverage UNION ALL BY NAME FROM retired_units) USING (asset, unit, fingerprint)
    JOIN runs USING (run_id)
    LEFT JOIN source_status ON symbol = json_extract_string(scope, '$.symbol')
    """,
)
