"""The report of a firm of two desks, as a page and as a workbook."""

import re
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

from assets.graph import STAGES
from assets.project import Project
from pipelines.cli.risk_table import print_book_risk
from pipelines.report import write_report
from pipelines.report.sections import contributions
from pipelines.words import money
from tests.support.markets import garch_prices
from tests.support.pages import cropped, part, series, start_printing, table, titled, words
from tests.support.projects import Desk

OIL_DESK, METALS_DESK = "<script>", "=1+1"
DAYS = ["2020-01-20", "2020-01-21", "2020-01-22", "2020-01-23", "2020-01-24"]
BEFORE, TODAY = DAYS[-2:]
UNPRICED = "COCOA (metals.csv, line 12) has no market. Add it to the settings"
SETTINGS = f"""
[operations]
workers = 1
groups = ["books"]
[forecasts]
window = 250
tail_probs = [0.01, 0.025]
[[books]]
name = "{OIL_DESK}"
path = "oil.csv"
models = ["headline"]
[[books]]
name = "{METALS_DESK}"
path = "metals.csv"
models = ["headline"]
[[books]]
name = "FIRM"
includes = ["{OIL_DESK}", "{METALS_DESK}"]
models = ["headline"]
[[limits]]
book = "{OIL_DESK}"
measure = "lots"
symbol = "OIL"
amount = 25
[[limits]]
book = "FIRM"
measure = "var"
amount = 1e9
[[scenarios]]
name = "@SUM(1) </td> and a name that is much too long for any one column of a page to hold"
moves = {{ OIL = -0.25 }}
others = "unchanged"
"""


def build(desk, day):
    desk.build(day, stages=[s for s in STAGES if s.group in ("market_data", "books")])


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    """On its last day one desk triples its oil, the other buys what has no prices, and the
    vendor restates the gold price of the day before."""
    desk = Desk(tmp_path_factory.mktemp("firm"))
    prices = {s: garch_prices(280, seed) for seed, s in enumerate(["OIL", "GOLD", "TIN"], 1)}
    names = {"OIL": "Crude oil", "GOLD": "#N/A", "TIN": "Tin\b"}
    keys = {symbol: {"name": name, "multiplier": 1000} for symbol, name in names.items()}
    desk.set_up(DAYS[0], prices, SETTINGS, **keys)
    oil = [f"{day},OIL,{30 if day == TODAY else 10}" for day in DAYS]
    metals = [f"{day},{row}" for day in DAYS for row in ("GOLD,8", "TIN,-3")]
    for name, rows in {"oil": oil, "metals": [*metals, f"{TODAY},COCOA,2"]}.items():
        (desk.folder / f"{name}.csv").write_text("\n".join(["date,symbol,lots", *rows]))
    build(desk, BEFORE)
    prices["GOLD"][BEFORE] *= 1.04
    desk.write_prices("GOLD", prices["GOLD"])
    build(desk, TODAY)
    return desk


@pytest.fixture(scope="module")
def path(firm):
    return write_report(Project(firm.folder))


@pytest.fixture(scope="module")
def page(path):
    return path.read_text("utf-8")


def risk(firm, book, day):
    """The 99% VaR and the 97.5% ES."""
    (var, _), (_, es) = firm.rows(
        """SELECT var_amount, es_amount FROM book_risk_history
        WHERE symbol = ? AND date = ?::DATE ORDER BY tail_prob""",
        *(book, day),
    )
    return var, es


def dollars(amount, plus=""):
    return (plus if amount > 0 else "") + money(amount, "USD").replace("-", "\N{MINUS SIGN}")


def close(firm, symbol, day):
    return pd.read_csv(firm.folder / f"{symbol}.csv", index_col="Date").loc[day, "Close"]


def test_a_breach_comes_first_and_then_the_books_and_what_needs_action(page):
    opening = words(page.split("<main>")[1].split("<section")[0])
    assert opening.startswith("Limit breach <script>: OIL lots is 30 lots against a limit of 25")
    assert re.search(r"Limit in doubt FIRM: 99% VaR is .*\. incomplete", opening)
    order = re.findall('<section id="(.*?)"', page)
    wanted = ["books", "attention", "limits", "contributions", "scenarios", "gains", "models"]
    assert [name for name in order if name in wanted] == wanted
    assert "comes first. Limit breach" in words(part(page, "attention"))


def test_a_books_row_has_its_risk_its_change_and_its_last_gain_in_money(firm, page):
    (var, es), (old_var, old_es) = (risk(firm, OIL_DESK, day) for day in (TODAY, BEFORE))
    gain = 10 * 1000 * (close(firm, "OIL", TODAY) - close(firm, "OIL", BEFORE))
    top, *desks = table(page, "Every book")
    assert top[0] == "FIRM incomplete"
    assert [
        *(OIL_DESK, dollars(var), dollars(es), f"▲ {dollars(es - old_es)}", "Trades"),
        *(dollars(gain, "+"), dollars(old_var), "120% OIL lots"),
    ] in desks
    chart = titled(part(page, "gains"), OIL_DESK)
    assert series(chart, "Gain")[TODAY] == pytest.approx(gain, rel=1e-3)
    assert series(chart, "99% VaR")[TODAY] == pytest.approx(-old_var, rel=1e-3)


def test_diversification_is_the_desks_es_less_the_firms(firm, page):
    whole, *desks = (risk(firm, book, TODAY)[1] for book in ("FIRM", OIL_DESK, METALS_DESK))
    assert f"Diversification {dollars(sum(desks) - whole)}" in words(part(page, "books"))


@pytest.mark.parametrize(
    "name", ["books", "attention", "limits", "changes", "contributions", "scenarios", "risk"]
)
def test_an_incomplete_figure_says_so_with_its_row_and_remedy(page, name):
    assert "incomplete" in words(part(page, name))
    assert UNPRICED in words(part(page, name))


def test_the_terminals_table_gives_money_and_says_what_is_incomplete(firm, capsys):
    print_book_risk(Project(firm.folder))
    printed = capsys.readouterr().out
    [line] = [line.split() for line in printed.splitlines() if line.startswith("FIRM")]
    assert line[1:4] == [TODAY, *map(dollars, risk(firm, "FIRM", TODAY))]
    assert line[-1] == "incomplete"
    assert f"! {METALS_DESK} (and so FIRM), incomplete: {UNPRICED}" in printed


def test_a_past_report_gives_what_was_reported_only_where_it_differs(firm, page):
    past = write_report(Project(firm.folder), date.fromisoformat(BEFORE)).read_text("utf-8")
    [(told,)] = firm.rows(
        "SELECT var_amount FROM reported_risk WHERE (symbol, tail_prob, date) = (?, 0.01, ?::DATE)",
        *(METALS_DESK, BEFORE),
    )
    now, _ = risk(firm, METALS_DESK, BEFORE)
    rows = table(past, "Figures that differ")
    assert [METALS_DESK, "99% VaR", f"{told:,.2f} USD", f"{now:,.2f} USD"] in [r[:4] for r in rows]
    assert OIL_DESK not in [row[0] for row in rows]
    first_screen = {row[0]: row[1] for row in table(past, "Every book")}
    assert first_screen[METALS_DESK] == f"{dollars(now)} reported {dollars(told)}"
    assert "Limit breach" not in words(past.split("<footer>")[0])
    assert '<section id="reported"' not in page


def test_a_late_statement_makes_its_book_and_the_firm_stale(firm, tmp_path):
    desk = firm.copy_to(tmp_path)
    desk.edit_settings('measure = "lots"\nsymbol = "OIL"', 'measure = "es"')
    lines = (tmp_path / "oil.csv").read_text().splitlines()
    (tmp_path / "oil.csv").write_text("\n".join(lines[:-1]))
    (tmp_path / "warehouse.duckdb").unlink()
    build(desk, TODAY)
    page = write_report(Project(tmp_path)).read_text("utf-8")
    assert {f"{OIL_DESK} stale", "FIRM incomplete stale", f"{METALS_DESK} incomplete"} == {
        row[0] for row in table(page, "Every book")
    }
    assert f"is of {BEFORE}. Supply what is late" in words(part(page, "books"))


def test_a_long_table_is_cut_short_says_so_and_still_sums(firm, tmp_path, monkeypatch):
    monkeypatch.setattr(contributions, "_MOST_POSITIONS", 2)
    page = write_report(Project(firm.folder), out=tmp_path / "a.html").read_text("utf-8")
    unpriced, largest, rest = table(page, "FIRM[^>]* by position")
    assert unpriced[0].endswith("COCOA incomplete")
    assert largest[0].startswith("Crude oil")
    assert rest[0] == "The other 2"
    assert int(largest[5]) + int(rest[5].replace("\N{MINUS SIGN}", "-")) == 100
    assert "lists 2 of the 4 positions" in words(part(page, "contributions"))


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(firm, tailmill, monkeypatch):
    monkeypatch.setattr(contributions, "_MOST_POSITIONS", 2)
    code, printed, _ = tailmill("report", "--project", firm.folder, "--format", "xlsx")
    assert (code, printed) == (0, f"{firm.folder / 'report.xlsx'}\n")
    sheets = openpyxl.load_workbook(printed.strip())
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    assert all(cell.quotePrefix for cell in cells if cell.value == METALS_DESK)
    assert not [
        c.value
        for c in cells
        if re.fullmatch(r"\W*\d[\d.,]*[km%]?", (c.data_type == "s" and c.value) or "")
    ]

    books = {row[0]: row for row in sheets["Books"].values if row}
    assert sheets["Books"]["A2"].value.startswith("Limit breach: <script>")
    row = dict(zip(books["Book"], books[METALS_DESK], strict=True))
    assert (row["99% VaR"], row["97.5% ES"]) == pytest.approx(risk(firm, METALS_DESK, TODAY))
    assert row["Book, note"] == "incomplete"
    assert any(UNPRICED in (line or "") for line in books)

    [scenario] = [row for row in sheets["Scenarios"].values if str(row[0]).startswith("@SUM")]
    assert scenario[2] == pytest.approx(-0.25 * 30 * 1000 * close(firm, "OIL", TODAY))
    assert datetime.fromisoformat(TODAY) in [cell.value for cell in cells]
    names = [row[0] for row in sheets["Contributions"].values if row]
    assert {"#N/A", "Tin "} <= set(names)
    assert "The other 2" not in names


def test_the_format_follows_the_name_and_may_not_contradict_it(firm, tailmill, tmp_path):
    here = ("report", "--project", firm.folder, "--out", tmp_path / "a.XLSX")
    code, _, message = tailmill(*here, "--format", "html")
    assert (code, list(tmp_path.iterdir())) == (1, [])
    assert "ending in .html" in message
    assert tailmill(*here, "--date", BEFORE)[0] == 0
    assert "Reported" in openpyxl.load_workbook(tmp_path / "a.XLSX").sheetnames


def test_nothing_is_cropped_on_a_phone_or_on_paper_and_every_book_prints(path, visit):
    page = visit(path)
    assert page.locator("script").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.evaluate("document.querySelector('#risk').hidden = true")  # It scrolls sideways.
    assert cropped(page) == []
    page.evaluate("document.querySelector('#risk').hidden = false")
    assert page.locator("#gains .chart:visible").count() == 1

    page.set_viewport_size({"width": 1280, "height": 720})
    last = page.locator("#books tr").last.bounding_box()
    assert last["y"] + last["height"] < 720

    start_printing(page)
    assert cropped(page) == []
    assert page.locator("#gains .chart:visible .barlayer").count() == 3
    assert page.locator("main > section :is(tr, li):not(:visible)").count() == 0
