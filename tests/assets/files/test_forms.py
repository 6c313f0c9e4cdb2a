"""However a table is saved, it gives the prices of the clean file."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from assets.errors import SourceError
from assets.files import grid, read_prices, read_sheet
from assets.settings.file_options import FileOptions

ROWS = "2020-04-17,1218.25\n2020-04-20,-37.63\n2020-04-21,10.01\n"
CLEAN = "Date,Close\n" + ROWS
EXPECTED = pd.DataFrame(
    {
        "date": pd.to_datetime(["2020-04-17", "2020-04-20", "2020-04-21"]),
        "close": [1218.25, -37.63, 10.01],
    }
)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


TYPED = [["Date", "Close"], *EXPECTED.to_numpy().tolist()]
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": ("Date,Clôture\n" + ROWS.replace(",", ",€")).encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal comma": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "capitals and a unit": " DATE , CLOSE (USD)\n" + ROWS,
    "no header": ROWS,
    "unnamed dates": ",Close\n" + ROWS,
    "unnamed dates last": "Close,\n1218.25,2020-04-17\n-37.63,2020-04-20\n10.01,2020-04-21",
    "titles": "Crude, daily\nExported,2024-01-31\nRows,3\n\n" + CLEAN,
    "units": "Date,Close\n,USD/bbl\n" + ROWS,
    "group names": "When,Prices\n" + CLEAN,
    "footers": CLEAN + ",\nTotal,1190.63\nDownloaded on Jan 5, 2024\nSource: us\n",
    "empty rows": CLEAN.replace("\n", "\n , \n\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("2020-04-21", "Date,Close\n2020-04-21"),
    "newest first": "Date,Close\n" + "\n".join(reversed(ROWS.split())),
    "three header rows": "Price,Close\nTicker,CL=F\nDate,\n" + ROWS,
    "row names from R": "Date,Close\n" + "".join(f"{i},{r}\n" for i, r in enumerate(ROWS.split())),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(prices=CLEAN),
    "parquet": EXPECTED.to_parquet(),
    "parquet with zoned index": EXPECTED.set_index("date").tz_localize("Asia/Tokyo").to_parquet(),
    "xlsx": workbook(Notes=[["From the desk"]], Prices=[["Crude"], [], *TYPED, ["Total", 5]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_prices(save, form):
    pd.testing.assert_frame_equal(read_prices(save(FORMS[form])).prices, EXPECTED)


FAULTS = {
    "empty": ("", "is empty"),
    "header only": ("Date,Close\n", "no rows of data"),
    "web page": ("<!DOCTYPE html><html>", "web page"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(50), r"old \.xls"),
    "binary": (bytes(range(256)), "not text"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-12], "cannot be unpacked"),
    "cut parquet": (EXPECTED.to_parquet()[:-20], "damaged"),
    "zip of two": (zipped(a=CLEAN, b=CLEAN), "zip of one file"),
    "two sheets": (workbook(A=TYPED, B=TYPED), "Set sheet to one of 'A', 'B'"),
    "open quote": (CLEAN.replace("-37", '"-37'), "line 3: a quotation mark"),
    "bare thousands comma": (CLEAN.replace("1218", "1,218"), "line 2: .* 3 cells"),
    "bare decimal commas": (CLEAN.replace(".", ","), "line 2: .* 3 cells"),
    "split and resaved": ("Date,Close,\n" + ROWS.replace(".", ","), "line 2: .* 3 cells"),
    "cut short": ("Date,Close,Volume\n2020-04-16,20.5,7\n2020-04-17,2", "line 3: .* 2 cells"),
    "spoilt first date": (CLEAN.replace("2020-04-17", "2020-04-l7"), "line 2: '2020-04-l7'"),
    "spoilt last date": (CLEAN.replace("2020-04-21", "today"), "line 4: 'today'"),
    "missing first date": (CLEAN.replace("2020-04-17", ""), "line 2: the date is missing"),
    "missing last date": (CLEAN.replace("2020-04-21", ""), "line 4: the date is missing"),
    "text among the rows": (CLEAN.replace("2020-04-20", "Silver\n2020-04-20"), "line 3: 'Silver'"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_is_named(save, fault):
    content, message = FAULTS[fault]
    with pytest.raises(SourceError, match=f"prices0.csv.*{message}"):
        read_prices(save(content))


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(SourceError, match="Check the path"):
        read_prices(tmp_path / "absent.csv")
    with pytest.raises(SourceError, match="not a file"):
        read_prices(tmp_path)


@pytest.mark.parametrize("pack", [str, lambda text: gzip.compress(text.encode()), "zip", "xlsx"])
def test_size_limit_holds_unpacked(save, monkeypatch, pack):
    monkeypatch.setattr(grid, "MAX_BYTES", 20_000)
    packers = {"zip": lambda text: zipped(a=text), "xlsx": lambda text: workbook(A=[[text]])}
    with pytest.raises(SourceError, match="over the limit"):
        read_prices(save(packers.get(pack, pack)(CLEAN + ROWS * 500)))


@pytest.mark.parametrize("content", [CLEAN, EXPECTED.to_parquet()], ids=["text", "parquet"])
def test_cell_limit(save, monkeypatch, content):
    monkeypatch.setattr(grid, "MAX_CELLS", 5)
    with pytest.raises(SourceError, match="5 cells"):
        read_prices(save(content))


def test_sheet_setting_picks_a_sheet(save):
    path = save(workbook(Old=TYPED[:2], New=TYPED))
    assert len(read_prices(path, FileOptions(sheet="new")).prices) == 3


def test_typed_numbers_are_never_ambiguous(save):
    frame = EXPECTED.assign(close=[1.234, 2.345, 3.456])
    for content in (frame.to_parquet(), workbook(A=[TYPED[0], *frame.to_numpy().tolist()])):
        pd.testing.assert_frame_equal(read_prices(save(content)).prices, frame)


def test_encoding_is_suggested_and_obeyed(save):
    path = save("Date,Нефть,Газ\n2020-04-17,1,2\n".encode("cp1251"))
    with pytest.raises(SourceError, match="set encoding"):
        read_prices(path, ticker="Газ")
    assert read_prices(path, FileOptions(encoding="cp1251"), "Газ").prices["close"].tolist() == [2]


def test_table_without_dates(save):
    sheet = read_sheet(save("Our book\n\nSymbol;Weight\nGOLD;62,5%\nWTI;-10%\nTotal;52,5%\n"))
    assert sheet.names == ("Symbol", "Weight")
    assert sheet.text(sheet.find("ticker", "symbol")).to_dict() == {4: "GOLD", 5: "WTI"}
    assert sheet.numbers("weight", percent=0.01).tolist() == [0.625, -0.1]


def test_a_reading_is_shared_until_the_file_changes(save):
    path = save(CLEAN)
    assert read_sheet(path) is read_sheet(path, FileOptions(column="Close"))
    path.write_text(CLEAN + "2020-04-22,13.78\n")
    assert len(read_sheet(path)) == 4
