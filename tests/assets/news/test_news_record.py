"""The record of the feed and the stocks, on a bare database."""

from datetime import date, time

import duckdb
import pandas as pd
import pytest

from assets.engine.acceptances import Acceptance
from assets.engine.stage import Context
from assets.errors import SourceError
from assets.news.events import Clock, Filters, read_daily_totals
from assets.news.intake import HeldError, take_in_feed, take_in_prices
from assets.settings.news import News, StockFile
from riskmodels.news import daily_totals, simulate_news
from warehouse.forgetting import erase
from warehouse.news_record import in_use
from warehouse.schema import create_statement
from warehouse.store import Store
from warehouse.tables import TABLES
from warehouse.tables.news_sources import FEED, STOCK_PRICES


@pytest.fixture
def context(tmp_path):
    with duckdb.connect() as connection:
        connection.execute(";".join(map(create_statement, TABLES)))
        yield Context(Store(connection), tmp_path, "run", None, {})


def deliver(context, *rows, header="available_at,symbol,score", **keys):
    (context.folder / "f").write_text("\n".join([header, *rows, ""]))
    take_in_feed(context, News(path="f", **keys))
    return context.store.query(f"FROM ({in_use(FEED)}) ORDER BY available_at, score")[
        "score"
    ].tolist()


def price(context, *closes, first=2):
    rows = "".join(f"2020-01-{day:02d},A,{close}\n" for day, close in enumerate(closes, first))
    (context.folder / "p").write_text("date,symbol,close\n" + rows)
    take_in_prices(context, StockFile(path="p"))
    return context.store.query(f"FROM ({in_use(STOCK_PRICES)}) ORDER BY date")["close"].tolist()


def test_a_shorter_file_loses_nothing_and_a_restated_event_replaces_its_old_self(context):
    twins = ["2020-01-02,A,0.1", "2020-01-02,A,0.1", "2020-01-03 09:00,A,0.3"]
    assert deliver(context, *twins) == deliver(context, *twins[1:]) == [0.1, 0.1, 0.3]
    assert deliver(context, "2020-01-03 09:00,A,0.4", "2020-01-01,A,0.9") == [0.9, 0.1, 0.1, 0.4]
    assert len(context.store.query("FROM served_news WHERE score = 0.3")) == 1
    assert len(context.store.query("FROM deliveries")) == 2
    erase(context.store, FEED)
    assert deliver(context, twins[0]) == [0.1]


def test_a_feed_with_other_stamps_is_held_until_it_is_accepted(context):
    def feed(clock, score):
        return [f"2020-01-{day} {clock},A,{score}" for day in range(10, 30)]

    deliver(context, "2019-12-31 10:00,A,0.5", *feed("10:00:30", 0.1))
    for _ in range(2):
        with pytest.raises(HeldError, match=r"lacks 19 of the 19 .* accept news\.feed"):
            deliver(context, *feed("10:00", 0.2))
    assert context.store.query("FROM deliveries")["verdict"].tolist() == ["applied", "held"]
    context.acceptances[FEED] = Acceptance(None, None)
    with pytest.raises(HeldError):
        deliver(context, *feed("11:00", 0.3))
    assert deliver(context, *feed("10:00", 0.2)) == [0.5] + [0.2] * 20


def test_a_night_that_opens_with_a_late_event_is_no_other_feed(context):
    def night(day):
        return [f"2020-01-{day} 10:{minute},A,0.1" for minute in range(10, 40)]

    deliver(context, *night(13))
    assert len(deliver(context, "2020-01-13 09:00,B,0.5", *night(14))) == 61


def test_a_stock_that_leaves_the_file_is_remarked(context):
    price(context, 10, 12)
    for day, is_remarked in ((6, False), (3, True)):
        (context.folder / "p").write_text(f"date,symbol,close\n2020-01-0{day},B,1\n")
        remark = take_in_prices(context, StockFile(path="p")) or ""
        assert ("stay in use: 1, such as A" in remark) == is_remarked


def test_rows_that_keep_leaves_out_go_out_of_use(context):
    rows, header = ["2020-01-02,A,0.1,1", "2020-01-03,A,0.2,0"], "date,symbol,score,flag"
    assert deliver(context, *rows, header=header) == [0.1, 0.2]
    assert deliver(context, *rows, header=header, keep={"flag": 1}) == [0.1]


def test_relevance_on_another_scale_is_refused_with_its_remedy(context):
    row, header = "2020-01-02,A,0.1,0.95", "date,symbol,score,relevance"
    with pytest.raises(SourceError, match="Set relevance_scale = 1"):
        deliver(context, row, header=header)
    assert deliver(context, row, header=header, relevance_scale=1) == [0.1]


def test_a_split_in_a_short_file_rescales_the_older_days_and_a_correction_does_not(context):
    price(context, 10, 12, 14, 16)
    assert price(context, 7, 8, 9, first=4) == [5, 6, 7, 8, 9]
    assert price(context, 8.5, 9, first=5) == [5, 6, 7, 8.5, 9]


def test_two_prices_for_a_day_are_refused(context):
    (context.folder / "p").write_text("date,symbol,close\n2020-01-02,A,1\n2020-01-02,A,2\n")
    with pytest.raises(SourceError, match=r"line 3: A has a price for 2020-01-02 on line 2"):
        take_in_prices(context, StockFile(path="p"))


@pytest.mark.parametrize(
    ("stamp", "keys", "day"),
    [
        ("2020-01-31 16:00:00", {}, "01-31"),
        ("2020-01-31 16:00:01", {}, "02-01"),
        ("2020-01-31T20:30:00Z", {}, "01-31"),
        ("2020-07-30T20:30:00Z", {}, "07-31"),
        ("2020-01-31 20:30", {"feed_timezone": "UTC"}, "01-31"),
        ("2020-01-31", {"feed_timezone": "UTC"}, "02-01"),
        ("2020-01-31", {"close": time(23, 59, 59)}, "01-31"),
    ],
)
def test_an_event_counts_from_the_first_close_after_it(context, stamp, keys, day):
    deliver(context, f"{stamp},A,0.1")
    news = News(path="f", timezone="America/New_York", **keys)
    days = read_daily_totals(context.store, Clock.of(news), Filters.of(news), date(2021, 1, 1))
    assert days["day"].tolist() == [pd.Timestamp(f"2020-{day}")]


def test_duckdb_filters_and_totals_as_pandas_does(context):
    events, _ = simulate_news(stocks=3, months=2, events=900)
    events["score"] = events["score"].round(1)
    events.assign(score=3 + 2 * events["score"]).to_csv(context.folder / "f", index=False)
    news = News(path="f", scale=(1, 5), threshold=0.1)
    take_in_feed(context, news)
    found = read_daily_totals(context.store, Clock.of(news), Filters.of(news), date(2021, 1, 1))
    events["day"] = (events["available_at"] + pd.Timedelta("7:59:59")).dt.normalize()
    expected = daily_totals(events.query("relevance > 90 & novelty_days > 90 & score != 0"), 0.1)
    assert found["relevant"].sum() == (events["relevance"] > 75).sum()
    found = found[found["events"] > 0].reset_index(drop=True).assign(relevant=0)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-12, atol=1e-12)
