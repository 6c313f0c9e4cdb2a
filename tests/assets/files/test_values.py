"""Spellings of dates and numbers, and the cases that only a setting can decide."""

import time

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from assets.errors import SourceError
from assets.files import read_sheet
from assets.settings.file_options import FileOptions

DAYS = pd.bdate_range("1999-12-20", "2000-01-20")


@pytest.fixture
def dates(save):
    def read(texts, **options):
        path = save("Date;Close\n" + "".join(f"{text};1\n" for text in texts))
        return read_sheet(path, FileOptions(**options)).dates().tolist()

    return read


@pytest.fixture
def numbers(save):
    def read(*texts, separator=";", volume="", **options):
        rows = [["Date", "Close", "Volume"], *(["2020-01-02", f'"{t}"', volume] for t in texts)]
        path = save("\n".join(map(separator.join, rows)))
        return read_sheet(path, FileOptions(**options)).numbers("Close").tolist()

    return read


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y%m%d",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%m/%d/%Y",
        "%d/%m/%y",
        "%m-%d-%y",
        "%y-%m-%d",
        "%d-%b-%y",
        "%d%b%Y",
        "%b %d, %Y",
        "%A, %d %B %Y",
        "%Y年%m月%d日",
        "%Y-%m-%dT00:00:00.000Z",
        "%m/%d/%Y 4:00 PM",
        "%Y-%m-%d 23:00 EST",
    ],
)
def test_date_spellings(dates, spelling):
    assert dates(DAYS.strftime(spelling)) == list(DAYS)


def test_counted_dates(dates):
    expected = list(pd.to_datetime(["2020-01-02", "2020-01-03"]))
    assert dates([43832, "43833,75"]) == expected
    assert dates([1577923200, 1578009600]) == expected
    assert dates([1577923200000, 1578009600000]) == expected


def test_month_names_in_other_languages(dates):
    assert dates(["3. März 2020", "4 août 2020", "5 de diciembre de 2020"]) == list(
        pd.to_datetime(["2020-03-03", "2020-08-04", "2020-12-05"])
    )


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("options", [{}, {"date_format": "%m/%d/%y"}])
def test_two_digit_years_over_a_century(dates, step, options):
    days = pd.date_range("1927-12-30", "2026-07-13", periods=400).normalize()[::step]
    assert dates(days.strftime("%m/%d/%y"), **options) == list(days)


def test_two_digit_years_of_stacked_markets(dates):
    days = pd.to_datetime(["1960-01-25", "2024-01-25", "1961-01-25", "2024-01-26"])
    assert dates(days.strftime("%d/%m/%y")) == list(days)


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo"])
def test_a_bar_has_the_date_written_on_it(dates, monkeypatch, zone):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        read = dates(["2023-08-14 00:00+02:00", "2023-08-14 00:00-04:00"])
    time.tzset()
    assert read == [pd.Timestamp("2023-08-14")] * 2


def test_midnights_saved_in_utc_need_the_zone(dates):
    stamps = DAYS.tz_localize("Asia/Tokyo").tz_convert("UTC")
    with pytest.raises(SourceError, match="Set timezone"):
        dates(stamps)
    assert dates(stamps, timezone="Asia/Tokyo") == list(DAYS)


def test_day_and_month_need_a_setting_when_few(dates):
    texts = ["02/03/2020", "03/03/2020", "04/03/2020"]
    with pytest.raises(SourceError, match=r"line 2: '02/03/2020'.*date_format = \"%d/%m/%Y\""):
        dates(texts)
    assert dates(texts, date_format="%d/%m/%Y") == list(pd.bdate_range("2020-03-02", periods=3))


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_a_run_of_weekdays_decides_day_and_month(dates, spelling):
    days = pd.bdate_range("2020-06-01", "2020-06-12")
    assert dates(days.strftime(spelling)) == list(days)


@pytest.mark.parametrize("months", [5, 12, 120])
def test_month_starts_are_not_taken_for_days_of_january(dates, months):
    starts = pd.date_range("2020-06-01", periods=months, freq="MS")
    with pytest.raises(SourceError, match="date_format"):
        dates(starts.strftime("%m/%d/%Y"))
    assert dates(starts.strftime("%Y-%m-%d")) == list(starts)


def test_dates_half_swapped_by_a_spreadsheet(dates):
    days = pd.bdate_range("2020-02-03", "2020-04-30")
    with pytest.raises(SourceError, match="day and month are swapped"):
        dates(f"{day:%m/%d/%Y}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["27/02/20", "28/02/20", "31/02/20"], "line 4: '31/02/20' is no day"),
        (["13/01/2020", "14/01/2020", "01/15/2020"], "line 4: '01/15/2020' is no day"),
        (["2020-01", "2020-02"], "monthly"),
        (["202001", "202002"], "monthly"),
        (["Jan 2020", "Feb 2020"], "monthly"),
    ],
)
def test_impossible_dates(dates, texts, message):
    with pytest.raises(SourceError, match=message):
        dates(texts)


@pytest.mark.parametrize(
    "text",
    ["-37.63", "(37.63)", "\u221237.63", "37.63-", "-$37.63", "($37.63)", "$(37.63)", "-37,63 €",
     "USD -37.63", "-3.763E+01"],
)  # fmt: skip
def test_negative_prices(numbers, text):
    assert numbers(text) == [-37.63]


@pytest.mark.parametrize(
    "text", ["1,234,567.5", "1.234.567,5", "1\u00a0234\u00a0567,5", "1'234'567.5", "12,34,567.5"]
)
def test_thousands_marks(numbers, text):
    assert numbers(text) == [1234567.5]


def test_blanks_infinities_and_suffixes(numbers):
    read = numbers("null", ".", "NA", "-", "--", "#N/A N/A", "", "inf", "-Infinity", "1.5K", "2M")
    np.testing.assert_array_equal(read, [np.nan] * 7 + [np.inf, -np.inf, 1500, 2e6])


@pytest.mark.parametrize(
    "text", ["about 5", "#REF!", "1,23,4", "5%", "1 2", "(-5)", "110-16", "5.2."]
)
def test_other_text_is_an_error(numbers, text):
    with pytest.raises(SourceError, match=r"line 3: .* in column 'Close' is not a number"):
        numbers("1.5", text, "2.5")


def test_thirty_seconds_are_not_thousands(numbers):
    with pytest.raises(SourceError, match="32nds"):
        numbers("110'165", "110'200")


def test_the_file_decides_one_mark_before_three_digits(numbers):
    assert numbers("1,234", "999.5") == [1234, 999.5]
    assert numbers("1,234", "0,999") == [1.234, 0.999]
    assert numbers("1.234", volume="1.234.567") == [1234]
    assert numbers("1.234", separator=",") == [1.234]
    assert numbers("1.234", "1.234.567", volume="0.5") == [1234, 1234567]


@pytest.mark.parametrize(("text", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_without_evidence_only_the_setting_decides(numbers, text, separator):
    with pytest.raises(SourceError, match=r"line 2: .*Set decimal"):
        numbers(text, separator=separator)
    other = {",": ".", ".": ","}[text[1]]
    assert numbers(text, separator=separator, decimal=text[1]) == [1.234]
    assert numbers(text, separator=separator, decimal=other) == [1234]


def test_a_point_that_may_cross_a_thousand_is_not_assumed_decimal(numbers):
    with pytest.raises(SourceError, match="Set decimal"):
        numbers("987", "1.002", separator=",")


def test_two_decimal_marks_in_one_column(numbers):
    with pytest.raises(SourceError, match="line 4: '3,5'"):
        numbers("1.5", "2.5", "3,5")


@pytest.mark.parametrize(
    "setting",
    [{"date_format": "dd/mm/yyyy"}, {"timezone": "Tokio"}, {"encoding": "zip"}, {"decimal": ";"}],
)
def test_bad_settings(setting):
    with pytest.raises(ValidationError):
        FileOptions(**setting)
