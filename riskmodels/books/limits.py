"""How much of its limits a book uses, from its figures, its holdings and its scenario results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Final, Literal, NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.prices import SERIES, Markets
from riskmodels.books.remarks import incomplete_statuses
from riskmodels.books.targets import Target
from riskmodels.conventions import OK
from riskmodels.statuses import (
    NEAR_LIMIT,
    NO_FIGURE,
    NO_POSITIONS,
    OVER_LIMIT,
    STRAY_PRICE,
    as_one_remark,
    first_few,
    incomplete,
    join_statuses,
    kinds_of,
    remarks_of,
)

Measure = Literal["var", "es", "scenario_loss", "lots", "notional"]

WARNING: Final = "warning"
OVER: Final = "over"

_DIGITS = 12


@dataclass(frozen=True)
class Limit:
    name: str
    measure: Measure
    amount: float
    warn_at: float = 0.8
    tail_prob: float | None = None
    scenarios: tuple[str, ...] = ()
    """The worst of them counts."""
    target: Target | None = None
    lot_sizes: tuple[float, ...] = ()
    """The multiplier of a standard lot, in each unit that the market may be quoted in."""


class Figures(NamedTuple):
    """A book on some days, in money. A frame that no limit needs may be left out."""

    holdings: pd.DataFrame
    """As `hold` gives them."""
    risk: pd.DataFrame | None = None
    """Of one model: date, tail_prob, var, es and status."""
    scenarios: pd.DataFrame | None = None
    """As `scenario_gains` gives them."""
    doubts: Mapping[pd.Timestamp, str] | None = None
    """By day, a status that casts doubt on every figure, such as that its prices are stale."""
    markets: Markets | None = None
    """Those whose contracts a limit names, so that an unknown one is noticed."""


def named_markets(limits: Iterable[Limit]) -> set[str]:
    return {limit.target.market for limit in limits if limit.target}


def limit_usage(limits: Sequence[Limit], figures: Figures) -> pd.DataFrame:
    """Rows of limit_checks, for each limit on each day of the holdings."""
    days = pd.DatetimeIndex(figures.holdings["date"].unique(), name="date")
    doubts = pd.Series(figures.doubts or {}, dtype="str").reindex(days).fillna(OK)
    rows = [_judged(one, _MEASURES[one.measure](one, figures, days), doubts) for one in limits]
    return pd.concat(rows).reset_index()


def _judged(limit: Limit, usage: pd.DataFrame, doubts: pd.Series) -> pd.DataFrame:
    """`usage` has, by day, what is used and the status of that figure."""
    usage = usage.reindex(doubts.index, columns=["used", "status", "scenario"])
    used = usage["used"].astype(float)
    faults = list(map(_faults, usage["status"].astype("str").fillna(OK), doubts, used.isna()))
    is_doubtful = np.array(faults) != OK
    # Rounded, so that a limit used to the full is not over by the last bit.
    share = (used / limit.amount).round(_DIGITS)
    is_over, is_near = share > 1, share >= limit.warn_at
    near = NEAR_LIMIT.format(f"{100 * limit.warn_at:g}%")
    return usage.assign(
        name=limit.name,
        measure=limit.measure,
        scenario=usage["scenario"].astype("str"),
        used=used,
        allowed=limit.amount,
        share=share,
        state=np.select([is_over, is_near | is_doubtful], [OVER, WARNING], OK),
        is_doubtful=is_doubtful,
        status=list(
            map(join_statuses, np.select([is_over, is_near], [OVER_LIMIT, near], OK), faults)
        ),
    )


@lru_cache(maxsize=1024)
def _faults(status: str, doubts: str, is_missing: bool) -> str:
    """The remarks that cast doubt on a figure. Where it is missing, any of them may say why."""
    remarks = remarks_of(status) if is_missing else _grave(status)
    return join_statuses(NO_FIGURE if is_missing else OK, *remarks, doubts)


def _grave(status: str) -> list[str]:
    """A forecast that is repeated from an earlier day stands, but no limit may rest on it."""
    return [
        remark
        for remark in remarks_of(status)
        if any(kind.severity != "info" or kind.code == "stale_returns" for kind in kinds_of(remark))
    ]


def _of_risk(limit: Limit, figures: Figures, days: pd.DatetimeIndex) -> pd.DataFrame:
    assert figures.risk is not None
    rows = figures.risk[figures.risk["tail_prob"] == limit.tail_prob].set_index("date")
    rows = rows.reindex(days).fillna({"status": OK})
    # Positions that cancel out have no forecast either, but then no remark may hide a position.
    is_empty = [_grave(status) == [NO_POSITIONS] for status in rows["status"]]
    is_open = figures.holdings.groupby("date")["is_open"].any()
    is_flat = ~is_open | np.array(is_empty)
    return pd.DataFrame(
        {"used": rows[limit.measure].mask(is_flat, 0.0), "status": rows["status"].mask(is_flat, OK)}
    )


def _of_scenarios(limit: Limit, figures: Figures, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Any scenario that is in doubt might be the worst."""
    assert figures.scenarios is not None
    rows = figures.scenarios[figures.scenarios["scenario"].isin(limit.scenarios)]
    rows = rows.sort_values(["date", "scenario"])
    worst = rows.sort_values("pnl_amount", kind="stable").drop_duplicates("date").set_index("date")
    grave = {status: _grave(status) for status in rows["status"].unique()}
    remarks: dict[pd.Timestamp, dict[str, str]] = {}
    for day, name, status in zip(rows["date"], rows["scenario"], rows["status"], strict=True):
        for remark in grave[status]:
            remarks.setdefault(day, {}).setdefault(remark, as_one_remark(f"{name}: {remark}"))
    statuses = {day: join_statuses(*first_few([*own.values()])) for day, own in remarks.items()}
    used = (0 - worst["pnl_amount"]).clip(lower=0)
    return worst.assign(used=used, status=[statuses.get(day, OK) for day in worst.index])


def _of_positions(limit: Limit, figures: Figures, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Net, and whether long or short. An option counts as its delta in the future."""
    assert limit.target is not None
    target, held = limit.target, figures.holdings[figures.holdings["is_open"]]
    rows = held[(held["member"] == target.market) | held["member"].isna()]
    is_counted, status = rows["member"].notna(), rows["status"]
    if target.contract != SERIES:
        months = rows["date"].map({day: target.contract_on(day) for day in days})
        is_counted &= rows["contract"] == months
        has_no_month = rows["contract"].isna()
        status = status.where(is_counted | has_no_month | rows["member"].isna(), OK)
        status = _flagged(status, rows, has_no_month, f"has no month, and may be {target.name}")
    if limit.measure == "notional":
        sizes = rows["exposure"].where(rows["is_priced"])
        is_stray = is_counted & rows["is_stray"] & (status == OK)
        status = status.mask(is_stray, rows["instrument"].map(STRAY_PRICE.format))
    else:
        sizes = _standard_lots(rows, limit.lot_sizes)
        status = _flagged(status, rows, is_counted & sizes.isna(), "is not given in lots")
    net = sizes.where(is_counted).groupby(rows["date"]).sum().reindex(days, fill_value=0.0)
    statuses = incomplete_statuses(rows.assign(status=status))
    slips = {day: target.status_on(day.date(), figures.markets or {}) for day in days}
    remarks = [join_statuses(slips[day], statuses.get(day, OK)) for day in days]
    return pd.DataFrame({"used": net.abs(), "status": remarks})


def _flagged(status: pd.Series, rows: pd.DataFrame, has_it: pd.Series, reason: str) -> pd.Series:
    names = rows["instrument"][has_it & (status == OK)]
    return status.mask(has_it & (status == OK), names.map(lambda name: incomplete(name, reason)))


def _standard_lots(rows: pd.DataFrame, lot_sizes: Sequence[float]) -> pd.Series:
    """Ten micro lots make one. A future's lots are known even if its price is not."""
    lots = rows["delta"].where(rows["is_priced"]).where(rows["option_type"].notna(), rows["lots"])
    standard = rows["multiplier"].groupby([rows["date"], rows["member"]]).transform("max")
    if lot_sizes:
        sizes = np.sort(lot_sizes)
        at = sizes.searchsorted(rows["multiplier"].to_numpy(float) * (1 - 1e-9))
        standard = pd.Series(sizes[np.minimum(at, len(sizes) - 1)], rows.index)
    return lots * (rows["multiplier"] / standard).fillna(1.0)


_MEASURES = {
    "var": _of_risk,
    "es": _of_risk,
    "scenario_loss": _of_scenarios,
    "lots": _of_positions,
    "notional": _of_positions,
}
