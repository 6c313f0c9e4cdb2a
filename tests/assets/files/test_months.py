"""Files of series, which may be dated by month alone."""

import pytest

from assets.errors import SourceError
from assets.files import read_prices, read_sheet
from assets.settings.file_options import SeriesOptions

FRENCH = """Made up, in the layout of a factor library.

,Mkt-RF,RF
196306,  -0.39,  0.27
196307,   5.08,  0.25

 Annual Factors: January-December
,Mkt-RF,RF
  1964,  12.59,  3.54
  1965,  10.52,  3.93

Copyright 2026
"""


def read(tmp_path, text, **options):
    (tmp_path / "series.csv").write_text(text, encoding="utf-8")
    return read_sheet(tmp_path / "series.csv", SeriesOptions(**options))


def days(sheet):
    return sheet.dates().dt.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "spelling", ["19630{}", "1963-0{}", "1963M0{}", "1963m{}", "1963.0{}", "{}/1963", "19630{}.0"]
)
def test_a_month_stands_for_its_last_weekday(tmp_path, spelling):
    text = f"when,jobs\n{spelling.format(6)},200011\n{spelling.format(7)},200012\n"
    assert days(read(tmp_path, text)) == ["1963-06-28", "1963-07-31"]


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (("Jun-63", "Jul-63"), {}),
        (("1963 JUN", "July 1963"), {}),
        (("6306", "6307"), {"date_format": "%y%m"}),
    ],
)
def test_months_by_name_or_by_format(tmp_path, cells, options):
    sheet = read(tmp_path, "date,x\n{},1\n{},2\n".format(*cells), **options)
    assert days(sheet) == ["1963-06-28", "1963-07-31"]


def test_a_table_of_years_is_set_aside_but_a_second_table_of_months_is_refused(tmp_path):
    assert read(tmp_path, FRENCH).numbers("Mkt-RF").tolist() == [-0.39, 5.08]
    with pytest.raises(SourceError, match="line 7: another section"):
        read(tmp_path, FRENCH.replace("  1964", "196306").replace("  1965", "196307"))
    with pytest.raises(SourceError, match="line 5: '196313' is not a month"):
        read(tmp_path, FRENCH.replace("196307,", "196313,1,1\n196307,")).dates()


@pytest.mark.parametrize("cells", [("12/1/2019", "1/1/2020"), ("01/12/2019", "01/01/2020")])
def test_month_starts_tell_day_from_month_and_codes_are_no_data(tmp_path, cells):
    sheet = read(tmp_path, "date,a,b\nTransform:,5,2\n{},1,2\n{},3,\n".format(*cells))
    assert days(sheet) == ["2019-12-01", "2020-01-01"]
    assert sheet.codes[["a", "b"]].to_numpy().tolist() == [["5", "2"]]


def test_codes_are_found_beside_dates_in_the_last_column_and_below_units(tmp_path):
    text = "a,b,c,sasdate\nUSD,%,kg,-\n5,2,1,Transform:\n1,2,3,2/1/2020\n1,2,3,3/1/2020\n"
    assert read(tmp_path, text).codes["a"].tolist() == ["5"]


def test_within_one_year_only_fred_mds_heading_tells(tmp_path):
    rows = ",a\n2/1/2020,1\n3/1/2020,2\n"
    assert days(read(tmp_path, "sasdate" + rows)) == ["2020-02-01", "2020-03-01"]
    with pytest.raises(SourceError, match="Set date_format"):
        read(tmp_path, "date" + rows).dates()


def test_prices_still_need_their_days(tmp_path):
    (tmp_path / "prices.csv").write_text("Date,Close\n2020-01,1\n2020-02,2\n")
    with pytest.raises(SourceError, match="Export daily bars"):
        read_prices(tmp_path / "prices.csv")


def test_the_published_monthly_factors(shared):
    path = shared / "data/factors/F-F_Research_Data_5_Factors_2x3.csv"
    found = days(read_sheet(path, SeriesOptions()))
    assert (found[0], found[-1], len(found)) == ("1963-07-31", "2026-04-30", 754)
