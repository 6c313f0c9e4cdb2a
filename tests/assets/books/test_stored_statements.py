"""Statements through a run: a folder of them, its accounts, and a firm above the desks."""

import pandas as pd
import pytest

from assets.books.statements import folders
from tests.support.projects import Desk

BOOKS = """
[[books]]
name = "FIRM"
includes = ["DESKS", "FUND"]
[[books]]
name = "DESKS"
includes = ["OIL", "GRAIN"]
[[books]]
name = "OIL"
path = "statements"
account = "A1"
interest_rate = 0.05
[[books]]
name = "GRAIN"
path = "statements"
account = "A2"
[[books]]
name = "FUND"
value = 1000
weights = { CORN = 0.5 }
"""
HEADER = "account,symbol,contract,lots,type,strike,expiry,mark\n"
FIRST = HEADER + (
    "A1,WTI,CLV2024,40,,,,\nA1,WTI,CLZ2024,-40,,,,\nA1,WTI,CLZ2024,5,call,75,2024-11-15,3.1\n"
    "A2,C Z4,,2,,,,\nA2,NGZ4,,1,,,,\n"
)
SECOND = HEADER + "A1,CLZ4,,-10,,,,\nA2,C Z4,,0,,,,\n"


def lay_out(folder):
    desk, days = Desk(folder), pd.bdate_range("2024-07-01", "2024-07-10").drop("2024-07-04")
    curve = {"CLV24": pd.Series(80.0, days), "CLZ24": pd.Series(78.0, days)}
    rows = pd.concat(curve, names=["Contract"]).rename("Close").reset_index("Contract")
    desk.write_prices("WTI", rows)
    desk.write_prices("CORN", pd.Series(4.25, days))
    markets = {"WTI": {"source": "contracts", "path": "WTI.csv"}, "CORN": {"contract_root": "ZC"}}
    desk.write_settings("2024-07-01", markets, BOOKS)
    (folder / "statements").mkdir()
    (folder / "statements/2024-07-02.csv").write_text(FIRST)
    return desk


def build(desk, day):
    desk.build(f"2024-07-{day:02}", only="book_positions")
    names = ("book_statements", "book_positions", "source_status", "book_members", "markets")
    return {name: desk.query(f"FROM {name} ORDER BY ALL") for name in names}


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """The tables after each night, and the files that each night read."""
    desk = lay_out(tmp_path_factory.mktemp("statements"))
    folder, tables, read = desk.folder / "statements", {}, []
    reader = folders.read_statement
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            folders,
            "read_statement",
            lambda path, *rest, **keys: read.append(path.name) or reader(path, *rest, **keys),
        )
        tables["first"] = build(desk, 2)
        (folder / "20240703.csv").write_text(SECOND)
        read.clear()
        tables["second"] = build(desk, 8) | {"read": set(read)}
    (folder / "2024-07-01.csv").write_text(HEADER + "A2,C Z4,,9,,,,\n")
    tables["backdated"] = build(desk, 8)
    (folder / "copy-2024-07-03.csv").write_text(SECOND.replace("-10", "-11"))
    tables["rival"] = build(desk, 9)
    for name in ("2024-07-02.csv", "20240703.csv"):
        (folder / name).unlink()
    desk.write_prices("GAS", pd.Series(2.5, pd.bdate_range("2024-07-01", "2024-07-03")))
    gas = '[[markets]]\nsymbol = "GAS"\nsource = "file"\npath = "GAS.csv"\ncontract_root = "NG"\n'
    desk.edit_settings("workers = 1\n", f"workers = 1\n{gas}")
    tables["mended"] = build(desk, 9)
    return tables


def of(rows, book, *columns):
    own = rows[rows["symbol"] == book][list(columns)].astype(object)
    return list(own.where(own.notna(), None).itertuples(index=False, name=None))


def test_lots_and_an_option_reach_the_table(nights):
    rows = nights["first"]["book_statements"]
    assert of(rows, "OIL", "instrument", "contract", "basis", "lots", "multiplier", "mark") == [
        ("CLV2024", 202410, "contract", 40, 1000, None),
        ("CLZ2024", 202412, "contract", -40, 1000, None),
        ("CLZ2024 75 C 2024-11-15", 202412, "contract", 5, 1000, 3.1),
    ]
    day = pd.Timestamp
    assert of(rows, "OIL", "last_trade", "mark_date", "interest_rate")[1:] == [
        (day("2024-11-20"), None, None),
        (day("2024-11-15"), day("2024-07-02"), 0.05),
    ]
    assert of(nights["first"]["book_positions"], "OIL", "member", "amount") == [
        ("WTI", 40 * 1000 * (80 - 78) + 5 * 3100)
    ]


def test_a_row_with_no_market_is_incomplete_until_the_market_is_added(nights):
    gas, corn = of(nights["first"]["book_statements"], "GRAIN", "basis", "multiplier", "status")
    assert corn == ("close", 5000, "ok")
    remedy = 'has no market. Add one with contract_root = "NG"'
    assert gas == (None, None, f"incomplete: NGZ2024 (2024-07-02.csv, line 6) {remedy}")
    assert of(nights["mended"]["book_statements"], "GRAIN", "basis", "lots") == [
        ("close", 9),
        ("close", 1),
        ("close", 2),
        ("close", 0),
    ]


def test_a_firm_holds_what_is_in_force_below_it_unnetted(nights):
    rows = nights["second"]["book_statements"]
    assert of(rows[rows["date"] == "2024-07-03"], "FIRM", "instrument", "lots", "amount") == [
        ("FUND: CORN", None, 500),
        ("GRAIN: ZCZ2024", 0, None),
        ("OIL: CLZ2024", -10, None),
    ]
    assert of(rows, "FUND", "date") == []
    assert of(nights["second"]["book_members"], "FIRM", "member") == [("DESKS",), ("FUND",)]


def test_a_night_reads_only_the_new_file(nights):
    assert nights["second"]["read"] == {"20240703.csv"}


def test_nights_and_a_backdated_file_give_the_rows_of_one_run(nights, tmp_path):
    desk = lay_out(tmp_path)
    (tmp_path / "statements/20240703.csv").write_text(SECOND)
    (tmp_path / "statements/2024-07-01.csv").write_text(HEADER + "A2,C Z4,,9,,,,\n")
    for name, rows in build(desk, 8).items():
        pd.testing.assert_frame_equal(nights["backdated"][name], rows)


def test_a_missing_statement_is_late_but_not_on_a_holiday(nights):
    first, second = (nights[night]["source_status"] for night in ("first", "second"))
    assert of(first, "OIL", "days_late") == of(second, "FUND", "days_late") == [(0,)]
    assert of(second, "OIL", "days_late") == of(second, "FIRM", "days_late") == [(2,)]
    assert "OIL (2024-07-03)" in of(nights["second"]["markets"], "FIRM", "caveat")[0][0]


def test_two_files_that_disagree_stop_the_book_and_those_above_it(nights):
    failures = nights["rival"]["source_status"].set_index("symbol")["failure"].dropna()
    assert set(failures.index) == {"OIL", "DESKS", "FIRM"}
    assert "20240703.csv and copy-2024-07-03.csv both give 2024-07-03" in failures["OIL"]
    assert "includes OIL" in failures["FIRM"]
    assert nights["rival"]["book_statements"].equals(nights["backdated"]["book_statements"])


def test_removing_the_wrong_file_mends_it_and_removed_files_erase_nothing(nights):
    assert nights["mended"]["source_status"]["failure"].isna().all()
    assert of(nights["mended"]["book_statements"], "OIL", "lots") == [(40,), (-40,), (5,), (-11,)]


def test_an_account_whose_file_has_not_come_is_named_until_it_does(tmp_path):
    desk = lay_out(tmp_path)
    desk.edit_settings('path = "statements"\naccount = "A1"\n', 'path = "accounts"\n')

    def night(account, days, lots):
        (tmp_path / "accounts" / account).mkdir(parents=True, exist_ok=True)
        for day in days:
            text = f"account,symbol,lots\n{account},CLZ4,{lots}\n"
            (tmp_path / "accounts" / account / f"2024-07-{day:02}.csv").write_text(text)
        rows = build(desk, max(days))["book_statements"].query("symbol == 'OIL'")
        return list(rows["date"][rows["status"].str.contains("account B is missing")].dt.day)

    (tmp_path / "accounts/B").mkdir(parents=True)
    (tmp_path / "accounts/B/2024-07-01.csv").write_text("account,symbol,lots\nB,CLV4,1\n")
    assert night("A", [1, 2, 3], 5) == [2, 3]
    assert night("A", [5], 5) == [2, 3, 5]
    assert night("B", [5], 0) == [2, 3]
