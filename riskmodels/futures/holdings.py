"""Which contracts a rolling position holds on each day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from riskmodels.futures.delivery import month_number
from riskmodels.futures.roll_rules import Method, RollRule, Timetable

FORCED: Final = "forced"

_ACTIVITY: Final[tuple[Method, ...]] = ("open_interest", "volume")
# A folder's earliest prices belong to its longest-listed contracts, not to its first ones.
# Starting there would skip every contract that is listed later and expires sooner.
_START_WITHIN: Final = timedelta(days=365)
# Far enough to pass a thin month (July corn to December), but not to reach a busy far December.
_REACH_MONTHS: Final = 5
_PRESUMED_ENDED_AFTER: Final = timedelta(days=7)


class _Position(NamedTuple):
    contract: int
    incoming: int | None = None
    share: float = 0.0
    reason: str | None = None


@dataclass
class _Day:
    date: date
    priced: set[int] = field(default_factory=set)
    activity: dict[Method, dict[int, float]] = field(default_factory=lambda: defaultdict(dict))
    trading_day: int = 0


def choose_holdings(prices: pd.DataFrame, rule: RollRule) -> pd.DataFrame:
    """The position held from the previous close to each date's close.

    `prices` has one row for each date and contract, with a close and optionally volume and
    open_interest. The result has date, contract, and the reason for any change; part-way through
    a gradual roll, `share` of the contracts held are of the month `incoming`.

    Holding starts once a priced contract is within a year of expiry, and never moves back. A date
    on which neither the contract held nor its successor is priced has no row.
    """
    columns = ["date", *_Position._fields]
    rows = pd.DataFrame([(day, *held) for day, held in _walk(prices, rule)], columns=columns)
    types = {"date": prices["date"].dtype, "contract": int, "incoming": "Int64", "share": float}
    return rows.astype(types | {"reason": "str"})


def _walk(prices: pd.DataFrame, rule: RollRule) -> Iterator[tuple[date, _Position]]:
    method: Method = "expiry" if rule.method == "auto" else rule.method
    last_priced: dict[int, date] = {}
    held: _Position | None = None
    yesterday: _Day | None = None
    for today in _days(prices):
        last_priced = {
            contract: day
            for contract, day in last_priced.items()
            if today.date - day <= _PRESUMED_ENDED_AFTER
        } | dict.fromkeys(today.priced, today.date)
        known = yesterday or today
        if rule.method == "auto":
            method = _best_method(method, known)
        timetable = Timetable(rule, method, today.date, known.date, known.trading_day)
        if held is None:
            position = _first_position(today, timetable)
        else:
            later = sorted(contract for contract in last_priced if contract > held.contract)
            position = _next_position(held, later, known, today, timetable)
        if position:
            held, yesterday = position, today
            yield today.date, position


def _best_method(so_far: Method, day: _Day) -> Method:
    """Once a measure has been seen it stays in use: one blank day must not change the rule."""
    return next((m for m in _ACTIVITY if m == so_far or any(day.activity[m].values())), so_far)


def _first_position(today: _Day, timetable: Timetable) -> _Position | None:
    near = [c for c in today.priced if timetable.rule.expiry(c) - today.date <= _START_WITHIN]
    if not near:
        return None
    return _Position(min((c for c in near if timetable.share_rolled(c) < 1), default=max(near)))


def _next_position(
    last: _Position, later: list[int], yesterday: _Day, today: _Day, timetable: Timetable
) -> _Position | None:
    held = last.contract
    candidates = [c for c in later if timetable.share_rolled(c) < 1] or later[-1:]
    successor = candidates[0] if candidates else None
    # A roll by choice waits for prices that link the two contracts.
    linkable = yesterday.priced & today.priced
    activity = yesterday.activity[timetable.method]
    if held in activity:
        reach = month_number(held) + _REACH_MONTHS
        rivals = [c for c in candidates if c == successor or month_number(c) <= reach]
        busiest = max([held, *rivals], key=lambda contract: activity.get(contract, 0))
        if busiest != held and busiest in linkable:
            return _Position(busiest, reason=timetable.method)
    share = timetable.share_rolled(held)
    reason = "gradual" if timetable.method == "gradual" else "expiry"
    if share == 1 and successor in linkable:
        return _Position(successor, reason=reason)
    if held not in today.priced:
        return _Position(successor, reason=FORCED) if successor in today.priced else None
    if share > 0 and successor in linkable:
        return _Position(held, successor, share, reason)
    # A gradual roll whose incoming contract lacks a price is suspended until it has one.
    return _Position(held, reason=FORCED if last.share else None)


def _days(prices: pd.DataFrame) -> list[_Day]:
    rows = prices[prices["close"].notna()].sort_values("date")
    dates = rows["date"].to_numpy().astype("datetime64[D]").tolist()
    contracts = rows["contract"].tolist()
    days = {day: _Day(day) for day in dict.fromkeys(dates)}
    for day, contract in zip(dates, contracts, strict=True):
        days[day].priced.add(contract)
    for measure in (name for name in _ACTIVITY if name in rows):
        for day, contract, value in zip(dates, contracts, rows[measure].tolist(), strict=True):
            if pd.notna(value):
                days[day].activity[measure][contract] = value
    _number_trading_days(list(days.values()))
    return list(days.values())


def _number_trading_days(days: list[_Day]) -> None:
    """Days with a price count, so holidays do not. Before the first of them, weekdays do."""
    month, count = None, 0
    for day in days:
        first = day.date.replace(day=1)
        if first != month:
            count = 0 if month else int(np.busday_count(first, day.date))
        month, count = first, count + 1
        day.trading_day = count
