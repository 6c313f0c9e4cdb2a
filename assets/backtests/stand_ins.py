"""Which scored forecasts were not the model's own for that day."""

import numpy as np
import pandas as pd

from riskmodels.conventions import BoolArray
from riskmodels.statuses import flagged_members, join_statuses, kinds_of
from warehouse.store import Store

STAND_INS = {
    # Where a fit failed and there is a forecast all the same, something stood in for it.
    "fallback_days": {"fallback", "fit_failed"},
    "repeated_days": {"repeated_forecast"},
}
"""The status codes that each column of the backtests counts."""

_DAY = ["side", "tail_prob", "date"]
_FLAGGED = """
    SELECT model, side, tail_prob, date, status FROM risk_forecasts
    WHERE symbol = $1 AND list_contains($2, model) AND status <> 'ok'
"""


def read_stand_ins(store: Store, symbol: str, forecasts: pd.DataFrame) -> BoolArray:
    """A row for each forecast, and a column for each of `STAND_INS`.

    `forecasts` has side, tail_prob, date, var and status. Their wording is read here, because a
    run fills status_codes last.
    """
    which, statuses = pd.factorize(_with_members(store, symbol, forecasts))
    codes = [{kind.code for kind in kinds_of(status)} for status in statuses]
    counted = [[bool(own & wanted) for wanted in STAND_INS.values()] for own in codes]
    flags = np.array(counted, dtype=bool).reshape(-1, len(STAND_INS))[which]
    return flags & forecasts[["var"]].notna().to_numpy()


def _with_members(store: Store, symbol: str, forecasts: pd.DataFrame) -> pd.Series:
    """A combination only names its flagged members. Their remarks are added to its own."""
    statuses = forecasts["status"]
    named = {status: names for status in statuses.unique() if (names := flagged_members(status))}
    if not named:
        return statuses
    members = store.query(_FLAGGED, symbol, sorted(set().union(*named.values())))
    combined = forecasts.loc[statuses.isin(named), [*_DAY, "status"]]
    pairs = combined.assign(model=combined.pop("status").map(named)).explode("model")
    found = pairs.reset_index().merge(members, on=["model", *_DAY])
    joined = statuses.to_numpy(object, copy=True)
    for row, status in zip(
        statuses.index.get_indexer(found["index"]), found["status"], strict=True
    ):
        joined[row] = join_statuses(joined[row], status)
    return pd.Series(joined)
