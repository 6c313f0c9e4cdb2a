"""How the load of a book, a feed or a file of predictors went, and the check that reports it."""

from datetime import date

import pandas as pd

from assets.engine.stage import Check, CheckResult
from warehouse.span import Span
from warehouse.store import Store


def status_row(
    origin: str,
    due_date: date,
    failure: str | None,
    last_price_date: date | None = None,
    days_late: int = 0,
    is_held: bool = False,
) -> pd.DataFrame:
    """For source_status."""
    row = {"origin": origin, "due_date": due_date, "failure": failure, "is_held": is_held}
    return pd.DataFrame([row | {"last_price_date": last_price_date, "days_late": days_late}])


def none_failed(name: str, description: str, label: str, condition: str) -> Check:
    """Of the rows of source_status that meet the SQL `condition`. `label` heads their symbols."""

    def check(store: Store, span: Span) -> CheckResult:
        failed = store.query(
            f"SELECT symbol FROM source_status WHERE failure NOTNULL AND {condition} ORDER BY ALL"
        )["symbol"]
        return CheckResult(failed.empty, {label: ", ".join(failed) or "none"})

    return Check(name, description, check)
