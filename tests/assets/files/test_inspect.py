import tomllib

import typer
from typer.testing import CliRunner

from assets.errors import UserError
from assets.files import read_prices
from assets.settings.file_options import FileOptions
from assets.settings.markets import Market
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
    assert all(f"--{key.replace('_', '-')}" in shown for key in FileOptions.model_fields)


def test_bad_flag_is_a_users_error(save):
    error = run(save(TEXT), "--date-format", "dmy").exception
    assert isinstance(error, UserError)
    assert str(error).startswith("--date-format: 'dmy' is no date format")
