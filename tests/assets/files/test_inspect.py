import csv
import tomllib
from datetime import date

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from assets.errors import UserError
from assets.files import read_prices
from assets.settings.file_options import PriceOptions
from assets.settings.markets import Market
from assets.sources import SOURCES
from assets.sources.base import LoadRequest
from pipelines.cli.inspecting import inspect

TEXT = "Prices\nDatum;Gold;Öl\n03.02.2020;1.500;50\n04.02.2020;;51\n05.02.2020;1.502;52\n"
FLAGS = ["--decimal", ",", "--date-format", "%d.%m.%Y"]


def run(*arguments):
    app = typer.Typer()
    app.command()(inspect)
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_report_ends_in_an_entry_that_works(save):
    report, entry = run(save(TEXT), *FLAGS).stdout.split("[[markets]]")
    assert all(fact in report for fact in ("semicolon", "line 2", "2020-02-05", "Öl"))
    market = Market(**tomllib.loads(entry))
    assert read_prices(market.path, market, market.ticker).prices["close"].max() == 1502


def test_csv_prints_the_prices_as_read(save):
    printed = run(save(TEXT), *FLAGS, "--ticker", "gold", "--format", "csv").stdout
    assert printed == "date,close\n2020-02-03,1500.0\n2020-02-04,\n2020-02-05,1502.0\n"
    assert "\nÖl,2020-02-05,52.0\n" in run(save(TEXT), *FLAGS, "--format", "csv").stdout


def test_every_setting_is_a_flag():
    shown = run("--help").stdout
    assert all(f"--{key.replace('_', '-')}" in shown for key in PriceOptions.model_fields)


def test_bad_flag_is_a_users_error(save):
    error = run(save(TEXT), "--date-format", "dmy").exception
    assert isinstance(error, UserError)
    assert str(error).startswith("--date-format: 'dmy' is no date format")


BULLETIN = """Date,Symbol,Contract Month,Strike,Settle
2024-10-14,AA,202701,,
2024-10-14,CL,202412,,72
2024-10-14,CL,202501,,71.5
2024-10-14,CL,202412,70,3.1
2024-10-14,NG,202412,,2.9
"""
HELD = "date,contract,price,next_contract,next_price\n2024-01-08,202403,100,202404,110\n"
ADJUSTED = (
    "Date,Close,Unadjusted Close\n2024-10-14,85.14,20.14\n2024-10-15,85.47,20.47\n"
    "2024-10-16,85.08,20.08\n"
)


def pasted(path, *flags):
    market = Market(**tomllib.loads(run(path, *flags).stdout.split("[[markets]]")[1]))
    return SOURCES[market.source].load(market, LoadRequest(path.parent, date.max, stored=None))


def test_products_and_months_are_listed(save):
    words = " ".join(run(save(BULLETIN)).stdout.split())
    assert "CL 2024-10-14 2024-10-14 2 202412 202501 NG" in words
    assert "Rows set aside 1 of options" in words


@pytest.mark.parametrize(
    ("text", "flags", "close"),
    [
        (BULLETIN, [], 72),
        (BULLETIN, ["--ticker", "ng"], 2.9),
        (HELD, [], 100),
        (ADJUSTED, [], 20.14),
        ("Date,Symbol,Close\n2024-10-14,CLZ4,72\n2024-10-14,CLF5,71\n", ["--ticker", "CLF5"], 71),
        ("Date,Settle\n2024-10-14,421'2\n", ["--contract-root", "ZC"], 421.25),
    ],
)
def test_the_entry_for_futures_works_when_pasted(save, text, flags, close):
    assert pasted(save(text), *flags).prices["close"].iloc[0] == close


def test_the_entry_for_a_folder_works_when_pasted(save, tmp_path):
    for name, close in (("C Z4 Comdty.csv", 420), ("C H5 Comdty.csv", 436)):
        save(f"Date,PX_LAST\n2024-10-14,{close}\n", name)
    assert pasted(tmp_path).prices["close"].tolist() == [420]


STATEMENT = "As of 2024-10-18\nSymbol,Side,Lots,Note\nC Z4,Short,2,x\nGCZ4,Long,1,y\nTotal,,3,\n"


def test_a_statement_is_shown_row_by_row_without_a_project(save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report, entry = run(save(STATEMENT)).stdout.split("[[books]]")
    assert all(fact in report for fact in ("ZCZ2024", "-2", "set aside: a total", "'Note'"))
    assert tomllib.loads(entry)["path"]


def test_a_statement_is_checked_against_a_projects_prices_before_any_run(save, desk):
    prices = pd.Series(4.2, pd.bdate_range("2024-10-01", "2024-10-18"))
    desk.set_up("2024-10-01", {"CORN": prices}, CORN={"contract_root": "ZC"})
    shown = run(save(STATEMENT), "--project", desk.folder, "--format", "csv").stdout
    _, corn, gold, _ = csv.DictReader(shown.splitlines())
    assert (corn["member"], corn["multiplier"], corn["reading"]) == ("CORN", "5000.0", "priced")
    assert gold["reading"] == 'not priced: has no market. Add one with contract_root = "GC"'
