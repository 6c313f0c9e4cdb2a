"""Takes the feed and the stocks' prices into their record: applied, or held."""

from typing import Any

from assets.engine.stage import Context
from assets.errors import SourceError
from assets.news.files import read_events, read_stock_prices
from assets.settings.news import News, StockFile
from warehouse.news_record import BulkRecord, in_use
from warehouse.record import APPLIED, HELD, REPLACED
from warehouse.store import Store
from warehouse.tables.news_sources import FEED, STOCK_PRICES

_KEEPING = ", keeping "
_FEWEST_RESTAMPED = 10


class HeldError(SourceError):
    """The delivery is on record but not in use, until the user accepts it."""


def origin_of(file: News | StockFile) -> str:
    keep = sorted(file.keep.items()) if isinstance(file, News) else []
    return file.path + (_KEEPING if keep else "") + " and ".join(f"{k} = {v!r}" for k, v in keep)


def take_in_feed(context: Context, news: News) -> str | None:
    """Gives what the user should know of the delivery, if anything."""
    store, record = context.store, BulkRecord(context.store, FEED)
    with record.staged(read_events(context.folder, news)):
        _require_sound_feed(store, news)
        description = _description(context, record, news) | {"content": "news"}
        applied = record.deliveries[record.deliveries["verdict"] != HELD]["origin"]
        if (
            len(applied)
            and applied.iloc[-1].split(_KEEPING)[1:] != origin_of(news).split(_KEEPING)[1:]
        ):
            _replace(record, description)
            return None
        changes = record.find_changes()
        known, gone, in_their_place = _withdrawn(store) if len(applied) else (0, 0, 0)
        # Stamps that have lost their seconds, or moved zone, would count every event twice.
        if gone >= max(known / 2, _FEWEST_RESTAMPED) and in_their_place >= gone / 2:
            _hold_or_replace(context, record, description, f"{gone:,} of the {known:,}")
            return None
        if changes:
            record.enter(APPLIED, **description)
    if gone:
        return f"{gone:,} events from the days that it covers have left the file, and stay in use."
    return None


def take_in_prices(context: Context, file: StockFile) -> str | None:
    """Gives what the user should know of the delivery, if anything."""
    record = BulkRecord(context.store, STOCK_PRICES)
    with record.staged(read_stock_prices(context.folder, file)):
        _require_one_price_a_day(context.store, file)
        if record.find_changes():
            record.enter(APPLIED, content="prices", **_description(context, record, file))
        return _stocks_gone(context.store)


def _stocks_gone(store: Store) -> str | None:
    """As when the file is another universe, or a stock has changed its symbol."""
    gone = store.query(
        """SELECT symbol FROM served_stock_prices
        WHERE date BETWEEN (SELECT min(date) FROM delivered) AND (SELECT max(date) FROM delivered)
        EXCEPT SELECT symbol FROM delivered ORDER BY symbol"""
    )["symbol"]
    if gone.empty:
        return None
    return (
        f"Stocks that have left the file, and stay in use: {len(gone):,}, such as {gone[0]}. To "
        f"start again from this file, run `tailmill forget {STOCK_PRICES}`."
    )


def _description(context: Context, record: BulkRecord, file: News | StockFile) -> dict[str, Any]:
    [dates] = context.store.query(
        f"SELECT min({record.stamp})::DATE AS first_date, max({record.stamp})::DATE AS last_date "
        "FROM delivered"
    ).to_dict("records")
    return dates | {"run_id": context.run_id, "origin": origin_of(file)}


def _require_sound_feed(store: Store, news: News) -> None:
    [(scored, relevance)] = store.query(
        "SELECT count(score), coalesce(max(relevance), 'inf') FROM delivered"
    ).to_numpy()
    if not scored:
        raise SourceError(f"{news.path}: no row has a score. Check the file, column and keep.")
    if 0 < relevance <= 1 < news.relevance_scale and news.min_relevance != 0:
        raise SourceError(
            f"{news.path}: no relevance is above 1, but it is taken to run to "
            f"{news.relevance_scale:g}. Set relevance_scale = 1."
        )


def _require_one_price_a_day(store: Store, file: StockFile) -> None:
    if store.query("FROM delivered LIMIT 1").empty:
        raise SourceError(f"{file.path} holds no prices. Check the file, and its column.")
    repeats = store.query(
        """SELECT symbol, date, min(line) AS first, max(line) AS last FROM delivered
        GROUP BY ALL HAVING count(*) > 1 ORDER BY last LIMIT 1"""
    )
    for row in repeats.itertuples():
        raise SourceError(
            f"{file.path}, line {row.last}: {row.symbol} has a price for {row.date:%Y-%m-%d} on "
            f"line {row.first} too. Keep one row for each stock and date."
        )


def _withdrawn(store: Store) -> tuple[int, int, int]:
    """The events in use between the delivery's first and last, and those at moments it lacks.

    Then its new ones among them. Later ones replace nothing: a night's file may open with a late
    event, and so seem to cover days that it does not.
    """
    [(known, gone, new)] = store.query(
        f"""
        WITH counts AS (
            SELECT count(*) AS known, count(*) - count(served.symbol) AS gone,
                   max(available_at) AS last
            FROM ({in_use(FEED)}) known
            LEFT JOIN (SELECT DISTINCT symbol, available_at FROM delivered WHERE score NOTNULL)
                served USING (symbol, available_at)
            WHERE available_at BETWEEN (SELECT min(available_at) FROM delivered)
                AND (SELECT max(available_at) FROM delivered)
        )
        SELECT known, gone, (SELECT count(*) FROM entry WHERE available_at::DATE <= last::DATE)
        FROM counts
        """
    ).to_numpy()
    return int(known), int(gone), int(new)


def _hold_or_replace(
    context: Context, record: BulkRecord, description: dict[str, Any], share: str
) -> None:
    doubt = (
        f"{description['origin']} lacks {share} events on record for the days that it covers, and "
        "has others in their place, so it seems to be another feed or to have other time stamps."
    )
    is_unseen = record.find_unrecorded() > 0
    if FEED in context.acceptances and not is_unseen:
        _replace(record, description)
        return
    if is_unseen or record.deliveries["verdict"].iloc[-1] != HELD:
        record.enter(HELD, **description, detail=doubt)
    raise HeldError(
        f"{doubt} Put the right file back, or use this for those days: `tailmill accept {FEED}`."
    )


def _replace(record: BulkRecord, description: dict[str, Any]) -> None:
    record.find_changes(whole=True)
    record.enter(REPLACED, **description)
