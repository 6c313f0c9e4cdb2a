"""Loads the feed and the stocks' prices. A late or changed row rebuilds what follows its day."""

from datetime import date, timedelta
from functools import partial

import pandas as pd

from assets.engine.stage import (
    Context,
    Job,
    Output,
    Stage,
    Task,
    Unit,
    per_task,
)
from assets.errors import SourceError, failing_alone
from assets.market_data.raw_prices import RAW_PRICES, first_to_rebuild, read_horizon
from assets.news.events import Clock
from assets.news.intake import HeldError, origin_of, take_in_feed, take_in_prices
from assets.settings import Settings
from assets.settings.news import News, StockFile
from assets.sources.status import none_failed, status_row
from riskmodels.conventions import QUIET_DAYS
from riskmodels.walk_forward import month_ends
from warehouse.news_record import in_use
from warehouse.record import changed
from warehouse.span import BEGINNING, Span
from warehouse.store import Store
from warehouse.tables import news_sources as tables
from warehouse.tables.market_data import SOURCE_STATUS
from warehouse.tables.news_sources import FEED, STOCK_PRICES
from warehouse.tables.record import DELIVERIES

_DAY = timedelta(days=1)

_File = News | StockFile


def _units(settings: Settings) -> list[Unit[_File]]:
    news = settings.news
    files: dict[str, _File | None] = {FEED: news, STOCK_PRICES: news.prices if news else None}
    return [Unit({"symbol": name}, file) for name, file in files.items() if file]


def _job(context: Context, task: Task[_File]) -> Job:
    file, store, horizon = task.spec, context.store, read_horizon(context.store)
    failure, remark = _take_in(context, file)
    days = _feed_days(store, file) if isinstance(file, News) else _price_days(store)
    if isinstance(file, News):
        failure = failure or _off_the_scale(store, file)
    stored = store.read(tables.NEWS_DAYS, symbol=task.symbol)
    within = Span(last=horizon).clip(days)
    span = Span(min(first_to_rebuild(task, horizon), _first_change(stored, within)), horizon)
    if failure and len(stored):
        # A month without its latest news would pass for a whole one, so the group stands still.
        last = min(task.span.first - _DAY, horizon)
        span, within = Span(last + _DAY, last), stored
    about = {
        "caveat": " ".join(filter(None, [getattr(file, "caveat", None), remark])) or None,
        "last_waiting_date": _last_waiting(days, horizon, task.through),
    }
    why, is_held = str(failure) if failure else None, isinstance(failure, HeldError)
    status = status_row(origin_of(file), horizon, why, within["date"].max(), is_held=is_held)
    rows = {
        tables.NEWS_DAYS: within,
        tables.NEWS_SOURCES: pd.DataFrame([about]),
        SOURCE_STATUS: status,
    }
    return partial(Output, rows, span=span)


def _take_in(context: Context, file: _File) -> tuple[SourceError | None, str | None]:
    try:
        with failing_alone(file.path):
            if isinstance(file, News):
                return None, take_in_feed(context, file)
            return None, take_in_prices(context, file)
    except SourceError as error:
        return error, None


def _feed_days(store: Store, news: News) -> pd.DataFrame:
    events, parameters = Clock.of(news).dated_events()
    return store.query(
        f"""
        SELECT day AS date, count(*)::INTEGER AS n,
               sum(hash(symbol, available_at, is_utc, score, relevance, event_relevance,
                        novelty_days))::VARCHAR AS checksum,
               NOT bool_and(is_date_alone) OR count(DISTINCT symbol) < n AS has_single_events
        FROM ({events}) GROUP BY day
        """,
        *parameters,
    )


def _price_days(store: Store) -> pd.DataFrame:
    """A monthly file may date a month's last close at the weekend after it."""
    return store.query(
        f"""
        SELECT date - greatest(isodow(date) - 5, 0)::INTEGER AS date, count(*)::INTEGER AS n,
               sum(hash(symbol, date, close, market_value, industry, region))::VARCHAR AS checksum,
               false AS has_single_events
        FROM ({in_use(STOCK_PRICES)}) GROUP BY 1
        """
    )


def _off_the_scale(store: Store, news: News) -> SourceError | None:
    """The file has been checked, but its older days may have come on another scale."""
    query = f"FROM ({in_use(FEED)}) WHERE score NOT BETWEEN ? AND ? ORDER BY ALL LIMIT 1"
    for row in store.query(query, *sorted(news.scale)).itertuples():
        return SourceError(
            f"{row.symbol} has a score of {row.score:g} on record for {row.available_at}, which is "
            f"off the scale. Load those days again on the new scale, or `tailmill forget {FEED}`."
        )
    return None


def _first_change(stored: pd.DataFrame, days: pd.DataFrame) -> date:
    if stored["has_single_events"].any() != days["has_single_events"].any():
        return BEGINNING  # What passed for daily means is single events, or the reverse.
    return min(pd.DatetimeIndex(changed(stored, days)["date"]).date, default=date.max)


def _last_waiting(days: pd.DataFrame, horizon: date, wanted: date) -> date | None:
    """Only where the markets' end costs a month of results, and is more than a holiday."""
    last = min(days["date"].max().date(), wanted) if len(days) else horizon
    is_held_back = (last - horizon).days > QUIET_DAYS and len(month_ends(horizon + _DAY, last))
    return last if is_held_back else None


NEWS_DAYS = Stage(
    description="The news feed and its stocks' prices, entered in the record and counted by day.",
    tables=(
        tables.NEWS_DAYS,
        tables.NEWS_SOURCES,
        SOURCE_STATUS,
        DELIVERIES,
        tables.SERVED_NEWS,
        tables.SERVED_STOCK_PRICES,
    ),
    upstream=(RAW_PRICES,),
    is_source=True,
    units=_units,
    jobs=per_task(_job),
    checks=(
        none_failed(
            "news_is_loaded",
            "Neither file was refused or held.",
            "files",
            "symbol IN (SELECT symbol FROM news_sources)",
        ),
    ),
)
