"""Whatever befalls a project, a figure stays as it was first published."""

import shutil

import pandas as pd
import pytest

from assets.engine.selection import with_upstream
from assets.graph import STAGES
from tests.support.damage import overwrite, spoil_table
from tests.support.markets import garch_prices
from tests.support.projects import Desk
from warehouse.snapshots import Snapshots

PRICES = garch_prices(125, 1)
FIRST, SECOND, LAST = (f"{day:%Y-%m-%d}" for day in PRICES.index[-3:])
PRICES[SECOND:] *= 0.93
FORECASTING = with_upstream(STAGES, ["forecasts", "books"]) - {"book_stress"}
SECTIONS = """
[forecasts]
window = 100
tail_probs = [0.025]
models = ["hs"]
[[books]]
name = "DESK"
models = ["hs"]
amounts = { A = 1e6 }
"""


def log(project):
    """As any client of DuckDB sees it."""
    return project.rows("FROM reported_risk ORDER BY date, symbol, side")


def days(project):
    return [
        day for (day,) in project.rows("SELECT DISTINCT date::TEXT FROM reported_risk ORDER BY 1")
    ]


def run(project, day):
    project.build(day, stages=[stage for stage in STAGES if stage.name in FORECASTING])


def snapshots(project):
    return Snapshots(project.folder, project.folder / ".tailmill")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("reported")).set_up("2019-06-17", {"A": PRICES}, SECTIONS)
    for day in (FIRST, SECOND):
        run(desk, day)
    return desk


@pytest.fixture
def project(built, tmp_path, monkeypatch):
    monkeypatch.setattr("pipelines.report.write_report", lambda project: None)
    return built.copy_to(tmp_path / "what if? [1]")


def test_a_run_logs_its_latest_figures_and_none_that_it_backfilled(built):
    assert days(built) == [FIRST, SECOND]
    figures = "symbol, side, tail_prob, date, model, var, es, status, is_stale"
    assert built.rows(
        f"SELECT {figures} FROM reported_risk WHERE date = ? ORDER BY ALL", SECOND
    ) == built.rows(f"SELECT {figures} FROM latest_risk ORDER BY ALL")
    rows = built.query("FROM reported_risk JOIN runs USING (run_id, published_at)")
    book, market = (rows[rows["symbol"] == name] for name in ("DESK", "A"))
    assert (len(book), len(market), set(book["currency"])) == (2, 4, {"USD"})
    assert book["es_amount"].tolist() == pytest.approx((1e6 * book["es"]).tolist())
    assert market[["var_amount", "es_amount", "currency"]].isna().all(axis=None)


def test_a_breach_of_the_reported_figure_outlives_a_setting_that_would_hide_it(project):
    query = "FROM reported_backtest WHERE symbol = 'DESK' ORDER BY date"
    assert project.query(query)["is_restated"].tolist() == [False, False]
    before = log(project)
    project.edit_settings('["hs"]\namounts', '["ewma-normal"]\namounts')
    run(project, SECOND)
    assert log(project) == before

    first, second = project.query(query).itertuples()
    assert first.loss_amount == pytest.approx(1e6 * (1 - PRICES[SECOND] / PRICES[FIRST]))
    assert (first.breach, first.is_restated) == (True, True)
    assert (first.model, first.current_model) == ("hs", "ewma-normal")
    assert [(second.current_es_amount,)] == project.rows("SELECT es_amount FROM book_risk")
    assert pd.isna(second.breach)


def test_a_rollback_and_a_restatement_change_nothing(project, tailmill):
    before = log(project)
    assert tailmill("rollback", "--project", project.folder)[0] == 0
    assert project.rows("SELECT max(date)::TEXT FROM prices") == [(FIRST,)]
    assert log(project) == before

    project.write_prices("A", PRICES.mask(PRICES.index == SECOND, PRICES[FIRST]))
    run(project, SECOND)
    assert log(project) == before
    restated = "SELECT DISTINCT date::TEXT FROM reported_backtest WHERE is_restated"
    assert project.rows(restated) == [(SECOND,)]


def test_a_restore_loses_nothing_and_a_backup_holds_it_all(project, tailmill, tmp_path):
    before, here = log(project), ("--project", project.folder)
    oldest = min(project.folder.glob(".tailmill/snapshots/*.duckdb"))
    assert tailmill("restore", oldest, *here)[0] == 0
    assert log(project) == before

    backup, elsewhere = tailmill("backup", *here)[1].strip(), Desk(tmp_path / "elsewhere")
    elsewhere.set_up("2019-06-17", {"A": PRICES}, SECTIONS)
    elsewhere.build(SECOND, only="risk_forecasts")
    assert tailmill("restore", backup, "--project", elsewhere.folder)[0] == 0
    assert log(elsewhere) == before, "of two rows for a date, the one first published stands"


@pytest.mark.parametrize("damaged", ["warehouse", "copy"])
def test_either_of_its_two_places_is_enough(project, damaged):
    before = log(project)
    if damaged == "warehouse":
        spoil_table(project.folder / "warehouse.duckdb", "reported_risk")
    else:
        overwrite(project.folder / ".tailmill/reported_risk.parquet", 10)
    snapshots(project).roll_back()
    assert log(project) == before


def test_a_file_put_back_by_hand_or_a_fresh_start_loses_nothing(project):
    before, link = log(project), project.folder / "warehouse.duckdb"
    link.unlink()
    shutil.copyfile(min(project.folder.glob(".tailmill/snapshots/*.duckdb")), link)
    snapshots(project).adopt_put_back()
    assert log(project) == before

    link.unlink()
    shutil.rmtree(project.folder / ".tailmill/snapshots")
    project.build(SECOND, only="raw_prices")
    assert log(project) == before


def test_forgetting_a_market_keeps_what_was_said_of_it(project, tailmill, monkeypatch):
    monkeypatch.setattr("pipelines.cli.record._bring_up_to_date", lambda *arguments: None)
    before = log(project)
    code, said, _ = tailmill("forget", "A", "--yes", "--project", project.folder)
    assert (code, "reported_risk stay" in said) == (0, True)
    assert (project.rows("FROM risk_forecasts"), log(project)) == ([], before)


def die_in(step, project, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(f"warehouse.{step}", None)
        with pytest.raises(TypeError):
            project.build(LAST, only="risk_forecasts")


def test_a_resumed_run_reports_the_figures_as_its_own(project, monkeypatch):
    before = log(project)
    die_in("draft.Draft.publish", project, monkeypatch)
    project.build(LAST, only="risk_forecasts")
    assert log(project)[:-2] == before
    assert project.rows(
        "SELECT DISTINCT run_id, published_at FROM reported_risk WHERE date = ?", LAST
    ) == project.rows("SELECT arg_max(run_id, started_at), max(published_at) FROM runs")


def test_a_snapshot_that_was_never_published_gives_no_figure(project, monkeypatch):
    before = log(project)
    die_in("snapshots.Snapshots._point_at", project, monkeypatch)
    snapshots(project).roll_back()
    assert log(project) == before
