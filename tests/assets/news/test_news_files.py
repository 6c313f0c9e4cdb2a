import gzip

import pandas as pd
import pytest

from assets.errors import SourceError
from assets.files import parts
from assets.news.files import read_events, read_stock_prices
from assets.settings.news import News, StockFile

HEADER = "available_at,symbol,score,title\n"
ROWS = [f'2020-01-{day:02d} 10:30:00,NA,0.{day:03d},"Up, up"\n' for day in range(1, 31)]


@pytest.fixture(params=["whole", "in parts"])
def events(request, tmp_path, monkeypatch):
    if request.param == "in parts":
        monkeypatch.setattr(parts, "_MOST_BYTES_WHOLE", 0)
        monkeypatch.setattr(parts, "_HEAD_BYTES", 300)
        monkeypatch.setattr(parts, "_PART_CHARACTERS", 400)
        monkeypatch.setattr(parts, "_PART_ROWS", 16)

    def read(content, **keys):
        (tmp_path / "f").write_bytes(content.encode() if isinstance(content, str) else content)
        return pd.concat(read_events(tmp_path, News(path="f", **keys)), ignore_index=True)

    return read


def test_forms_of_a_feed_read_alike(events):
    text = HEADER + "".join(ROWS)
    plain = events(text)
    assert plain.iloc[-1].tolist() == [31, "NA", pd.Timestamp("2020-01-30 10:30"), False, 0.03]
    for form in (
        gzip.compress(text.encode()),
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r"),
        *(text.replace("Up, up", "é" * n).encode("utf-8-sig") for n in (20, 21)),
        text.encode("utf-8-sig").rstrip(),
        text.replace(",", ";").replace(";0.", ";0,"),
        "An export\n\n" + HEADER + "".join(ROWS[:20]) + "\n" + HEADER + "".join(ROWS[20:]),
        text.replace("Up, up", "Up\nand up"),
        plain.drop(columns=["line", "is_utc"]).to_parquet(),
    ):
        pd.testing.assert_frame_equal(events(form).iloc[:, 1:], plain.iloc[:, 1:])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2020-02-30 10:00,A,0.1,x", "no day of the calendar"),
        ("2020-02-03 25:00,A,0.1,x", "is no time"),
        ("soon,A,0.1,x", "is not a date"),
        ("2020-02-03,,0.1,x", "symbol is missing"),
        ("2020-02-03,A,good,x", "is not a number"),
        ("2020-02-03,A,4,x", "set scale"),
        ("2020-02-03,A,0.1", "has 3 cells under 4"),
    ],
)
def test_a_bad_row_is_named_by_its_line(events, row, words):
    before = "".join(ROWS[:24]) + ROWS[24].replace("Up, up", "two\nlines")
    with pytest.raises(SourceError, match=f"line 28: .*{words}"):
        events(f"{HEADER}{before}{row}\n{''.join(ROWS[25:])}")


@pytest.mark.parametrize(
    ("stamp", "moment", "is_utc"),
    [
        ("2020-01-31T23:30:00-05:00", "2020-02-01 04:30", True),
        ("2020-01-31T15:30:00.250Z", "2020-01-31 15:30:00.25", True),
        ("31 Jan 2020 3:30 PM", "2020-01-31 15:30", False),
        ("31 Jan 2020 23:30 -0500", "2020-02-01 04:30", True),
        ("43861.6666666", "2020-01-31 16:00", False),
        ("1580484600", "2020-01-31 15:30", True),
        ("2020-01-31", "2020-01-31", False),
        ("2020-01-31T00:00:00+09:00", "2020-01-31", False),
        ("31 Jan 2020 00:00 +0900", "2020-01-31", False),
    ],
)
def test_time_stamps(tmp_path, stamp, moment, is_utc):
    (tmp_path / "f").write_text(f"available_at,symbol,score\n{stamp},A,0.5\n")
    [row] = next(read_events(tmp_path, News(path="f"))).itertuples()
    assert (row.available_at, row.is_utc) == (pd.Timestamp(moment), is_utc)


def test_stock_prices_take_the_adjusted_close_and_refuse_a_zero(tmp_path):
    text = "Date,Ticker,Close,Adj Close,Market Cap,Sector,Region\n2020-01-31,A,10,5,70,,NA\n"
    (tmp_path / "f").write_text(text + "2020-02-28,A,,,70,x,NA\n")
    [row] = next(read_stock_prices(tmp_path, StockFile(path="f"))).itertuples()
    assert (row.close, row.market_value, row.region, pd.isna(row.industry)) == (5, 70, "NA", True)
    (tmp_path / "f").write_text(text + "2020-02-28,A,0,0,70,x,NA\n")
    with pytest.raises(SourceError, match=r"line 3: 0 in column 'Adj Close' is not positive"):
        next(read_stock_prices(tmp_path, StockFile(path="f")))


def test_the_name_of_a_zone_must_be_that_of_the_settings(events):
    text = HEADER + "".join(ROWS) + "2020-01-31 3:30 PM EST,A,0.1,x\n2020-01-31 21:00 UTC,A,0.1,x\n"
    for keys in ({}, {"timezone": "Europe/London"}, {"feed_timezone": "Asia/Tokyo"}):
        with pytest.raises(SourceError, match=r"line 32: .* is in EST.* Set feed_timezone"):
            events(text, **keys)
    for key in ("timezone", "feed_timezone"):
        assert events(text, **{key: "America/New_York"})["is_utc"][-2:].tolist() == [False, True]
    assert len(events(text.replace("EST", "SGT"), feed_timezone="Asia/Singapore")) == 32
