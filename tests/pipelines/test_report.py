import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from assets.project import Project
from assets.settings.operations import Operations
from pipelines.after_run import conclude_run
from pipelines.report import charts, write_report
from pipelines.report.sections import MORNING
from tests.support import world
from tests.support.markets import garch_prices
from tests.support.pages import cropped, figures, part, series, start_printing, table, titled, words
from tests.support.projects import Desk

HOSTILE = ["<script>", "</script>", "<b>x", "=1+1", '"><img src=x>%{y}']
PAST = "2020-04-20"


@pytest.fixture(scope="module")
def latest(built_world, tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "latest.html"
    return write_report(Project(built_world.folder), out=out)


@pytest.fixture(scope="module")
def pages(built_world, latest):
    past = write_report(
        Project(built_world.folder), date.fromisoformat(PAST), latest.with_name("past.html")
    )
    return {"2020-07-07": latest.read_text("utf-8"), PAST: past.read_text("utf-8")}


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Markets with names that would be markup, and little else to report."""
    desk = Desk(tmp_path_factory.mktemp("hostile") / '<i>a"desk')
    for seed in range(len(HOSTILE)):
        desk.write_prices(seed, garch_prices(280, seed + 1))
    sections = f"""
        [forecasts]
        window = 200
        tail_probs = [0.05]
        models = ["hs"]
        [[portfolios]]
        name = "<u>p"
        symbols = {json.dumps(HOSTILE)}
        strategies = ["equal"]
        window = 100
    """
    markets = {name: {"path": f"{seed}.csv"} for seed, name in enumerate(HOSTILE)}
    desk.write_settings("2019-12-02", markets, sections)
    desk.build("2020-01-24", only="risk_forecasts")
    desk.build("2020-01-24", only="portfolio_returns")
    return desk


@pytest.mark.parametrize("day", ["2020-07-07", PAST])
def test_risk_and_its_change_are_the_last_two_stored_forecasts(built_world, pages, day):
    [row] = [r for r in table(part(pages[day], "risk"), "Markets") if r[0].startswith("GOLD")]
    for side, cells in (("long", row[1:3]), ("short", row[4:6])):
        now, before = built_world.rows(
            """SELECT 100 * var, 100 * es FROM risk_forecasts
            WHERE symbol = 'GOLD' AND model = 'headline' AND tail_prob = 0.025 AND side = ?
                AND date <= ?::DATE ORDER BY date DESC LIMIT 2""",
            *(side, day),
        )
        assert cells == [
            f"{new:.2f} {'▲' if new > old else '▼'}{abs(new - old):.2f}"
            for new, old in zip(now, before, strict=True)
        ]
    assert row[-2:] == ["headline", day]


@pytest.mark.parametrize("day", ["2020-07-07", PAST])
def test_longer_horizons_are_those_of_the_day(built_world, pages, day):
    [stored] = built_world.rows(
        """SELECT 100 * var, 100 * es, 100 * square_root_es FROM horizon_forecasts
        WHERE symbol = 'GOLD' AND tail_prob = 0.025 AND side = 'short' AND date = ?::DATE""",
        day,
    )
    rows = table(part(pages[day], "risk"), "More than one day")
    assert ["GOLD", "3", "short", *(f"{x:.2f}" for x in stored)] in [row[:6] for row in rows]


def test_a_light_says_how_many_of_its_forecasts_were_repeated(built_world, pages):
    [(days,)] = built_world.rows(
        "SELECT DISTINCT repeated_days FROM traffic_lights WHERE symbol = 'OIL'"
    )
    rows = {row[0].split()[0]: row for row in table(part(pages[world.END], "risk"), "Markets")}
    assert rows["OIL"][3].endswith(f" {days} repeated")
    assert "repeated" not in rows["YOUNG"][3]


def test_a_past_report_opens_with_that_days_breach_and_knows_nothing_later(pages):
    page = pages[PAST].split("<footer>")[0]
    assert ["OIL", "long", PAST] in [row[:3] for row in table(page, "Breaches")]
    assert "is not on record" in words(page.split("<section")[0].split("<main>")[1])
    assert max(re.findall(r"\d{4}-\d\d-\d\d", words(page))) == PAST
    ends = [sum(f["day_steps"]) for f in figures(page).values() if "day_steps" in f]
    assert pd.to_datetime(max(ends), unit="D") == pd.Timestamp(PAST)


def test_the_history_draws_each_forecast_on_the_day_that_it_was_for(built_world, pages):
    figure = titled(part(pages["2020-07-07"], "history"), "GOLD")
    stored = built_world.query("""
        FROM forecast_outcomes WHERE symbol = 'GOLD' AND model = 'headline' AND tail_prob = 0.025
        ORDER BY outcome_date
    """).set_index("outcome_date")
    long = stored[stored["side"] == "long"]
    for name, column in (("Return", "loss"), ("VaR", "var"), ("ES", "es")):
        assert list(series(figure, name).index) == list(long.index)
        np.testing.assert_allclose(series(figure, name), -long[column], rtol=0, atol=5e-5)
    assert list(series(figure, "Breach").index) == list(stored.index[stored["breach"]]) != []


def test_contributions_and_drawdowns_agree_with_the_warehouse(built_world, pages):
    page = pages["2020-07-07"]
    [(es,)] = built_world.rows(
        "SELECT es_amount FROM book_risk SEMI JOIN latest_risk USING (symbol, model) "
        "WHERE symbol = 'desk' AND tail_prob = 0.025"
    )
    rows = table(part(page, "contributions"), "desk[^>]* by position")
    shown = sum(float(row[4].replace("\N{MINUS SIGN}", "-").replace("$", "")) for row in rows)
    assert shown == pytest.approx(es, abs=0.05 * len(rows))
    stored = built_world.query("FROM portfolio_wealth WHERE strategy = 'gmv' ORDER BY date")
    drawn = series(titled(page, "mixed: drawdown"), "gmv")
    np.testing.assert_allclose(drawn, -stored["drawdown"], rtol=0, atol=5e-5)


def test_every_section_is_filled_and_derived_indices_are_labelled(pages):
    page = pages["2020-07-07"]
    assert 'class="empty"' not in page
    assert any("TM_METALS" in row[0] and "derived" in row[0] for row in table(page, "Markets"))
    for name in ("risk", "history", "dependence"):
        assert "not a published index" in words(part(page, name))


def test_packing_keeps_a_large_value_among_tiny_ones_and_leaves_gaps():
    trace = charts.trace("tail", pd.Series([1e-40, 1e-40, 1e-40, None, 0.25]))
    assert trace["y"][3] is None
    assert trace["y"][4] / trace["scale"] == 0.25


def test_the_command_prints_the_path_and_empty_sections_say_so(hostile, tailmill, tmp_path):
    code, printed, _ = tailmill("report", "--project", hostile.folder)
    assert (code, printed) == (0, f"{hostile.folder / 'report.html'}\n")
    page = (hostile.folder / "report.html").read_text("utf-8")
    for name in ("models", "dependence", "protection", "momentum"):
        assert "up to this date" in words(part(page, name))

    assert re.findall('<section id="(.*?)"', page)[:2] == ["risk", "attention"]
    [(es,)] = hostile.rows("SELECT max(es) FROM latest_risk")
    assert f"Highest 95% ES {es:.2%}" in words(part(page, "risk"))

    early = tmp_path / "new" / "early.html"
    tailmill("report", "--project", hostile.folder, "--date", "2019-03-01", "--out", early)
    assert "No forecasts up to this date" in early.read_text("utf-8")


def test_a_failed_source_is_an_alert_today_and_unknown_in_the_past(hostile, tmp_path):
    desk = hostile.copy_to(tmp_path)
    (tmp_path / "0.csv").unlink()
    desk.build("2020-01-24", only="raw_prices")
    today = write_report(Project(tmp_path)).read_text("utf-8")
    assert "<script> failed to load" in words(part(today, "attention"))
    assert "1 series with stale or suspect data" in words(part(today, "breaches"))
    assert "<script> stale" in [row[0] for row in table(today, "Markets")]
    past = write_report(Project(tmp_path), date(2020, 1, 23)).read_text("utf-8")
    assert "failed to load" not in part(past, "attention")
    assert "<script>" in [row[0] for row in table(past, "Markets")]


@pytest.mark.parametrize("day", ["2018-12-31", "2020-01-27"])
def test_a_date_outside_the_warehouse_is_refused(hostile, tailmill, day):
    code, _, message = tailmill("report", "--project", hostile.folder, "--date", day)
    assert code == 1
    assert "holds 2019-01-01 to 2020-01-24" in message


def test_a_run_refreshes_the_report_and_outlives_its_failure(hostile, tmp_path, monkeypatch):
    project, said = Project(hostile.copy_to(tmp_path).folder), []
    path = tmp_path / "report.html"
    path.write_text("old")
    conclude_run(project, Operations(), RuntimeError("nothing published"), said.append)
    with monkeypatch.context() as patch:
        patch.setitem(MORNING, "Risk", lambda reading: 1 / 0)
        conclude_run(project, Operations(), None, said.append)
    assert path.read_text() == "old"
    assert "division by zero" in said.pop()

    conclude_run(project, Operations(), None, said.append)
    assert "24 January 2020" in path.read_text("utf-8")
    assert not said

    path.unlink()
    path.mkdir()
    conclude_run(project, Operations(), None, said.append)
    assert "Cannot write" in said.pop()
    assert not list(tmp_path.glob(".*partial"))


def open_research(page):
    for subject in page.locator("#research summary").all():
        subject.click()
    page.wait_for_function(
        "() => [...document.querySelectorAll('.chart:not([hidden] *)')].every((c) => c.data)"
    )


def test_every_chart_draws_offline_and_fits_a_phone_and_paper(latest, visit):
    page = visit(latest)
    assert page.locator("#research :is(table, .chart):visible").count() == 0
    open_research(page)
    assert page.locator(".js-plotly-plot").count() == page.locator(".chart:visible").count() > 9
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'; script-src 'sha256-")
    start_printing(page)
    assert cropped(page) == []


def test_names_stay_text_in_tables_selectors_and_charts(hostile, visit, tmp_path):
    page = visit(write_report(Project(hostile.folder), out=tmp_path / "report.html"))
    open_research(page)
    assert page.locator("script").count() == 2
    assert page.locator("b, i, u, img").count() == 0
    for place in ("#risk td:first-child", "#history option", "#portfolios .ytick"):
        assert set(HOSTILE) <= {text.strip() for text in page.locator(place).all_text_contents()}

    page.select_option("#history select", label="<script>")
    page.wait_for_selector("#history .option:not([hidden]) .scatterlayer .point")
    assert page.inner_text("#history h3:visible").startswith("<script>: daily returns")
