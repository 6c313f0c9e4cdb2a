"""How far the stored rows of books still stand, so that a night values only its own statements."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from assets.engine.stage import Context
from warehouse.span import BEGINNING

_LAST_BUILDS = """
    WITH built AS (
        SELECT unit AS symbol, max(built_at) AS built_at, arg_max(run_id, built_at) AS run_id
        FROM builds WHERE asset = 'book_positions' GROUP BY unit
    )
    SELECT symbol, built_at FROM built JOIN runs USING (run_id)
    SEMI JOIN (FROM runs WHERE run_id = ?) tonight USING (settings, code_version)
    SEMI JOIN (FROM source_status WHERE failure IS NULL) loaded USING (symbol)
"""
_PRICES_CHANGED = """
    SELECT min(day) AS day FROM (
        SELECT first_date AS day FROM builds WHERE asset = 'raw_prices' AND built_at > $1
        UNION ALL SELECT date FROM served_contract_prices WHERE loaded_at > $1
    )
"""


def first_unsettled(context: Context, books: Sequence[str], latest: date) -> date:
    """Before this day, the same statements would give the rows that are stored."""
    builds = context.store.query(_LAST_BUILDS, context.run_id).set_index("symbol")["built_at"]
    if not set(books) <= set(builds.index):
        return BEGINNING
    [changed] = context.store.query(_PRICES_CHANGED, builds[list(books)].min())["day"]
    return latest if pd.isna(changed) else min(latest, changed.date())
