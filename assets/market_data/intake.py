"""Takes one market's delivery into its record: applied to the history, or held."""

from dataclasses import dataclass, field, replace
from functools import cache

import pandas as pd

from assets.engine.stage import Context
from assets.market_data.holds import Review
from assets.market_data.overlap import Overlap
from assets.settings.markets import Cash, Market
from assets.sources.base import Delivery
from riskmodels.statuses import UNLINKED_ROLL
from warehouse.declarations import Table
from warehouse.ledger import utc_now
from warehouse.record import Record, Revision, columns_of, is_among, version_key
from warehouse.tables.futures import CONTRACT_PRICES
from warehouse.tables.record import SERVED_CONTRACT_PRICES, SERVED_PRICES

_TYPES = {"date": "datetime64[us]", "event": "str", "occurrence": int, "contract": int}


@dataclass(frozen=True)
class Intake:
    known: pd.DataFrame
    """The series as it was on record, with load times."""
    history: pd.DataFrame
    """The series to use from now on."""
    delivery: Delivery | None = None
    """None if nothing was applied."""
    served_days: pd.Series | None = None
    failure: str | None = None
    is_held: bool = False
    entry: dict[Table, pd.DataFrame] = field(default_factory=dict)
    """Rows for the record."""


def without_delivery(context: Context, market: Market, in_use: pd.DataFrame, why: str) -> Intake:
    """A market stands still while its source fails. One that has come back has only its record."""
    known = Record(context.store, market.symbol, "prices").history(SERVED_PRICES)
    return Intake(known, in_use if len(in_use) else known[columns_of(SERVED_PRICES)], failure=why)


def take_in(context: Context, market: Market, in_use: pd.DataFrame, delivery: Delivery) -> Intake:
    record = Record(context.store, market.symbol, "prices")
    known = {table: record.history(table) for table in (SERVED_PRICES, SERVED_CONTRACT_PRICES)}
    if delivery.resume:
        delivery = replace(delivery, prices=delivery.resume(known[SERVED_PRICES]))
    served = {table: _rows_of(delivery, table) for table in known}
    # A rolled series is derived, so it is the contracts' own prices that are compared.
    roll = delivery.roll if len(known[SERVED_CONTRACT_PRICES]) else None
    table = SERVED_CONTRACT_PRICES if roll else SERVED_PRICES
    rows, key = served[table], version_key(table)
    in_use_to = (in_use if len(in_use) else known[table])["date"].max()
    overlap = Overlap(
        _still_standing(known[table], rows, in_use_to, key), rows, key, isinstance(market, Cash)
    )
    review = Review(market, delivery, record, table, overlap, in_use_to)
    description = {
        "origin": market.origin,
        "ticker": review.ticker,
        "first_date": rows["date"].min(),
        "last_date": rows["date"].max(),
    }

    if is_new_series := review.doubt is not None:
        history = review.despite_doubt(context.acceptances)
    else:
        history = overlap.merged()
    if history is None:
        waiting, message = review.hold()
        entry = record.entry({table: waiting}, context.run_id, **description, detail=review.doubt)
        return replace(
            without_delivery(context, market, in_use, message), is_held=True, entry=entry
        )

    contracts = served[SERVED_CONTRACT_PRICES]
    if roll:
        if not is_among(history, rows, key).all():
            delivery = roll(history)
            contracts = _rows_of(delivery, SERVED_CONTRACT_PRICES)
        history = _after_earlier_days(known, history, _rows_of(delivery, SERVED_PRICES))
    histories = {
        SERVED_PRICES: delivery.flag(history),
        SERVED_CONTRACT_PRICES: contracts,
    }
    revisions = {one: Revision(known[one], histories[one], served[one]) for one in known}
    return Intake(
        known[SERVED_PRICES],
        histories[SERVED_PRICES],
        delivery,
        rows["date"][rows["close"].notna()],
        delivery.failure,
        entry=record.entry(revisions, context.run_id, is_new_series, **description),
    )


def _still_standing(
    known: pd.DataFrame, served: pd.DataFrame, in_use_to: pd.Timestamp, key: list[str]
) -> pd.DataFrame:
    """Without what the source has taken back before it was ever used, or has since renamed."""
    is_unused = (known["date"] > in_use_to) & (known["date"] >= served["date"].min())
    known = known[~is_unused | is_among(known, served, key)]
    if "contract" in key:
        new = served[~served["contract"].isin(known["contract"])]
        gone = known[~known["contract"].isin(served["contract"])]
        is_renamed = is_among(gone, new, ["date", "close"]).groupby(gone["contract"]).all()
        known = known[~known["contract"].isin(is_renamed.index[is_renamed])]
    return known


def _after_earlier_days(
    known: dict[Table, pd.DataFrame], contracts: pd.DataFrame, rolled: pd.DataFrame
) -> pd.DataFrame:
    """A series may be older than its contracts on record. Those days stay as long as they do."""
    series, first = known[SERVED_PRICES][rolled.columns], contracts["date"].min()
    earlier = series[series["date"] < first]
    if earlier.empty or first > known[SERVED_CONTRACT_PRICES]["date"].min():
        return rolled
    # No contract price links the first rolled day to the day before.
    seam = rolled[:1][["date", "occurrence", "close"]].merge(series)
    seam = seam if len(seam) else rolled[:1].assign(event=UNLINKED_ROLL)
    return pd.concat([earlier, seam, rolled[1:]], ignore_index=True)


def _rows_of(delivery: Delivery, table: Table) -> pd.DataFrame:
    """In the record's columns and order. A row dated in the future is no price yet."""
    given = delivery.prices if table is SERVED_PRICES else delivery.tables.get(CONTRACT_PRICES)
    if given is None:
        return _no_rows(table).copy()
    return _in_form(given, table)


@cache
def _no_rows(table: Table) -> pd.DataFrame:
    return _in_form(pd.DataFrame(), table)


def _in_form(given: pd.DataFrame, table: Table) -> pd.DataFrame:
    rows = given.reindex(columns=columns_of(table))
    if table is SERVED_PRICES:
        rows["occurrence"] = 1 if rows["date"].is_unique else rows.groupby("date").cumcount() + 1
    types = {name: _TYPES.get(name, float) for name in rows}
    rows = rows.astype({name: kind for name, kind in types.items() if rows[name].dtype != kind})
    rows = rows[rows["date"] <= utc_now() + pd.Timedelta(days=1)]
    return rows.sort_values(version_key(table), kind="stable", ignore_index=True)
