"""Why a book's headline ES changed from one of its days to the next.

Four figures make three steps: yesterday's own; yesterday's positions at today's prices on
yesterday's scenarios; the same on today's scenarios; and today's own. A step that changes nothing
takes the figure beside it, so it costs nothing and is exactly zero.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.daily import ScenarioMethod
from riskmodels.books.earnings import carried
from riskmodels.books.exposures import Exposures
from riskmodels.books.headline import DayRisk
from riskmodels.books.prices import Markets
from riskmodels.conventions import FitError, FloatArray
from riskmodels.frames import long_frame
from riskmodels.statuses import (
    NO_ES_BEFORE,
    NO_ES_TODAY,
    NO_POSITIONS,
    NOT_SPLIT,
    as_one_remark,
    join_statuses,
    remarks_of,
    remarks_with,
)

CAUSES = ("prices", "volatility and dependence", "trades")
"""In the order in which they are applied."""

_ROUNDING = 1e-12


class _Figure(NamedTuple):
    day: pd.Timestamp
    es: FloatArray
    """By tail probability; 0 for a book that is flat."""
    incomplete: list[str]


class _Step(NamedTuple):
    """What lies between a day and the one before."""

    exposures: Exposures | None
    """Of the earlier positions at the later prices; None if there were none."""
    is_repriced: bool
    is_traded: bool


def es_changes(
    holdings: pd.DataFrame, markets: Markets, method: ScenarioMethod, risk: pd.DataFrame
) -> pd.DataFrame:
    """Columns date, previous_date, tail_prob, cause, es_amount_change and status.

    `risk` has the headline's date, tail_prob, es in money and status, on each day of `holdings`.
    There must be two days at least, and the first gets no rows.
    """
    figures, steps = _figures(risk, method), _steps(holdings, markets)
    found = [
        _split(before, after, steps[after.day], markets, method)
        for before, after in pairwise(figures)
    ]
    changes, statuses = (np.array(part) for part in zip(*found, strict=True))
    days = pd.DatetimeIndex([figure.day for figure in figures])
    return long_frame(
        {"date": days[1:], "cause": CAUSES, "tail_prob": method.tail_probs},
        previous_date=days[:-1].to_numpy()[:, None, None],
        es_amount_change=changes,
        status=statuses[:, None, :],
    )


def _figures(risk: pd.DataFrame, method: ScenarioMethod) -> list[_Figure]:
    statuses = risk["status"].unique()
    is_flat = risk["status"].map({one: NO_POSITIONS in remarks_of(one) for one in statuses})
    lacking = {status: remarks_with(status, "incomplete") for status in statuses}
    es = risk.assign(es=risk["es"].mask(is_flat, 0.0)).pivot(index="date", columns="tail_prob")
    return [
        _Figure(day, amounts, lacking[status])
        for day, amounts, status in zip(
            es.index,
            es["es"][list(method.tail_probs)].to_numpy(float),
            es["status"].iloc[:, 0],
            strict=True,
        )
    ]


def _split(
    before: _Figure, after: _Figure, step: _Step, markets: Markets, method: ScenarioMethod
) -> tuple[FloatArray, list[str]]:
    """Changes by cause and tail probability, and a status for each tail probability."""
    repriced, renewed, failure = before.es, after.es, None
    try:
        if np.isfinite(after.es - before.es).any():
            if step.is_repriced:
                repriced = _es(step.exposures, markets, method, before.day)
            if step.is_traded:
                renewed = _es(step.exposures, markets, method, after.day)
    except FitError as error:
        repriced, failure = np.nan * repriced, as_one_remark(NOT_SPLIT.format(error))
    changes = np.diff([before.es, repriced, renewed, after.es], axis=0)
    changes[:, np.isnan(changes).any(axis=0)] = np.nan
    remarks = list(dict.fromkeys([*after.incomplete, *before.incomplete, *filter(None, [failure])]))
    return changes, [
        join_statuses(*remarks, *[NO_ES_BEFORE] * lacks_before, *[NO_ES_TODAY] * lacks_today)
        for lacks_before, lacks_today in np.isnan([before.es, after.es]).T.tolist()
    ]


def _es(
    exposures: Exposures | None, markets: Markets, method: ScenarioMethod, day: pd.Timestamp
) -> FloatArray:
    tail_probs = np.array(method.tail_probs)
    if exposures is None:
        return 0 * tail_probs
    try:
        es = (
            DayRisk(exposures, method.scenarios(exposures, markets, day), tail_probs).by().losses[1]
        )
    except FitError as error:
        if str(error) == NO_POSITIONS:
            return 0 * tail_probs
        raise
    if not np.isfinite(es).all():
        raise FitError("ES is not finite")
    return es


def _steps(holdings: pd.DataFrame, markets: Markets) -> dict[pd.Timestamp, _Step]:
    """For each day but the first."""
    days = pd.DatetimeIndex(holdings["date"].unique()).sort_values()
    today = holdings[holdings["is_open"]]
    earlier = today[today["date"] < days[-1]]
    earlier = earlier.assign(date=days[days.get_indexer(earlier["date"]) + 1])
    matches = _keys(earlier).merge(_keys(today), on=["date", "instrument", "unit"])
    kept, closed = earlier.loc[matches["row_x"]], earlier.drop(matches["row_x"])
    closed = closed[closed["is_priced"]]

    # A position that is still held has today's marks, whatever its size has become.
    scale, now = (matches["size_x"] / matches["size_y"]).to_numpy(), today.loc[matches["row_y"]]
    resized = now.assign(notional=now["notional"] * scale, units=now["units"] * scale)
    was = pd.concat([kept, closed], ignore_index=True)
    moved = pd.concat([resized, _closed_rows(closed, holdings, markets)], ignore_index=True)

    new = today.drop(now.index[scale == 1])
    traded = {*new["date"][new["is_priced"]], *closed["date"]}
    repriced = set(moved["date"][_is_repriced(was, moved)])
    exposures = dict(Exposures.by_day(moved[moved["date"].isin(traded | repriced)]))
    return {day: _Step(exposures.get(day), day in repriced, day in traded) for day in days[1:]}


def _keys(rows: pd.DataFrame) -> pd.DataFrame:
    """A position's size is its lots if it has any, since a stated notional moves with prices."""
    lots = rows["lots"].where(rows["lots"] != 0)
    return rows[["date", "instrument"]].assign(
        unit=rows["amount_rate"].fillna("").where(lots.isna()),
        size=lots.fillna(rows["amount"]).fillna(1.0),
        row=rows.index,
    )


def _closed_rows(closed: pd.DataFrame, holdings: pd.DataFrame, markets: Markets) -> pd.DataFrame:
    """One that has expired keeps its last price, so that its going counts as a trade."""
    if closed.empty:
        return closed
    rows = carried(holdings, markets).loc[closed.index]
    return pd.concat([rows[rows["is_priced"]], closed[~rows["is_priced"]]]).loc[closed.index]


def _is_repriced(was: pd.DataFrame, now: pd.DataFrame) -> pd.Series:
    """An option always is, as it has aged."""
    is_same = (
        np.isclose(was["notional"], now["notional"], rtol=_ROUNDING, atol=0)
        & (was["factor"] == now["factor"])
        & now["option_type"].isna()
    )
    return (was["is_priced"] != now["is_priced"]) | now["is_priced"] & ~is_same
