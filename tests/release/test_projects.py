"""A project that a release wrote opens whole, and is carried on."""

import shutil
import tarfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from assets.engine.progress import Progress
from assets.engine.run import open_run
from assets.graph import STAGES
from assets.project import Project
from assets.sources import sample
from tests.release.make_project import BUILT_TO, PRICED_TO, stand_in_for_outside_sources
from tests.support.projects import Desk, assert_same_contents
from warehouse.snapshots import Snapshots

ARCHIVES = sorted(Path(__file__).parent.glob("projects/*.tar.xz"))

PRESENT_STATE = {
    *("coverage", "source_status", "warehouse_format", "yahoo_fetches", "momentum_outlook"),
}
LATEST_ROWS_MOVE_ON = {
    *("backtests", "regime_backtests", "model_scores", "diagnostics", "moments", "book_stress"),
    *("hedge_measures", "portfolio_performance", "portfolio_frontiers", "protection_performance"),
    *("portfolio_frontier_weights", "momentum_performance", "momentum_regressions"),
    *("momentum_sharpe_tests", "momentum_snooping_tests"),
}
COUNTING_STAND_INS = ("backtests", "regime_backtests")
STAND_INS = ["fallback_days", "repeated_days"]
NAMING_MODELS = {"model", "rival", "series", "unit"}
PROTECTION = {"protection_paths", "protection_performance"}
REST_ON_HEADLINE = {"model_scores", "diagnostics", *PROTECTION}


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name.partition(".")[0])
def released(request, tmp_path, monkeypatch):
    folder = tmp_path / "released"
    with tarfile.open(request.param) as packed:
        packed.extractall(folder, filter="data")
    stand_in_for_outside_sources(folder, monkeypatch).night_after(PRICED_TO)
    sample._price_table.cache_clear()
    yield Desk(folder)
    sample._price_table.cache_clear()


def stored_tables(project):
    """As the file has them, whatever this release declares."""
    path = (project.folder / "warehouse.duckdb").resolve()
    with duckdb.connect(path, read_only=True) as warehouse:
        names = warehouse.sql("SELECT table_name FROM duckdb_tables()").fetchall()
        return {name: warehouse.sql(f"FROM {name} ORDER BY ALL").df() for (name,) in names}


def test_it_has_every_source_and_group(released):
    tables = stored_tables(released)
    assert {"file", "contracts", "sample", "yahoo", "book"} <= set(tables["markets"]["source"])
    filled = {s.group for s in STAGES if len(tables.get(s.tables[0].name, ()))}
    assert filled == {
        *("market_data", "residuals", "forecasts", "backtests", "dependence", "books"),
        *("portfolios", "protection", "momentum"),
    }


def test_it_is_read_as_it_stands(released, tailmill, tmp_path):
    snapshot = (released.folder / "warehouse.duckdb").read_bytes()
    here = ("--project", released.folder)
    query = "SELECT DISTINCT symbol, model, date FROM latest_risk WHERE symbol IN ('DESK', 'OIL')"
    code, rows, _ = tailmill("sql", f"{query} ORDER BY 1", "--format", "csv", *here)
    assert (code, rows.split()[1:]) == (
        0,
        [f"DESK,t-copula-dcc,{BUILT_TO}", f"OIL,headline,{BUILT_TO}"],
    )
    code, said, _ = tailmill("status", *here)
    assert (code, f"through {BUILT_TO}" in said) == (0, True), said
    for dated in ((), ("--date", "2020-03-05")):
        assert tailmill("report", "--out", tmp_path / "report.html", *dated, *here)[0] == 0
        assert "DESK" in (tmp_path / "report.html").read_text()
    assert tailmill("export", "--out", tmp_path / "export", *here)[0] == 0
    assert (released.folder / "warehouse.duckdb").read_bytes() == snapshot


def test_its_statuses_have_codes_before_and_after_a_run(released, tailmill):
    query = """SELECT DISTINCT code, severity FROM risk_forecasts JOIN status_codes USING (status)
        WHERE symbol = 'GOLD' AND date = '2020-03-05' AND model = 'hs'"""
    _, rows, _ = tailmill("sql", query, "--format", "csv", "--project", released.folder)
    assert rows.split() == ["code,severity", "repeated_forecast,warning"]
    released.build(BUILT_TO, only="raw_prices")
    assert released.rows(query) == [("repeated_forecast", "warning")]


def test_its_last_figures_are_logged_before_a_rebuild_and_outlive_a_rollback(released):
    figures = "SELECT symbol, side, tail_prob, date, var, es, status FROM {} ORDER BY ALL"
    published = released.rows(figures.format("(FROM latest_risk WHERE var IS NOT NULL)"))
    last_run = released.rows("SELECT arg_max(run_id, published_at), max(published_at) FROM runs")
    money = released.rows("SELECT es_amount FROM book_risk WHERE model = 't-copula-dcc' ORDER BY 1")
    released.write_settings("2020-01-15", {"OTHER": {"source": "file", "path": "gold.csv"}})
    released.build(BUILT_TO, only="raw_prices")
    assert released.rows("FROM latest_risk") == []

    Snapshots(released.folder, released.folder / ".tailmill").roll_back()
    assert released.rows("FROM warehouse_format") == [(1,)]
    assert released.rows(figures.format("reported_risk")) == published != []
    assert released.rows("SELECT DISTINCT run_id, published_at FROM reported_risk") == last_run
    logged = "SELECT es_amount FROM reported_risk WHERE symbol = 'DESK' ORDER BY 1"
    assert released.rows(logged) == money != []


def test_its_history_is_on_record_before_new_settings_or_short_files_can_lose_it(released):
    before = stored_tables(released)
    files = [*released.folder.glob("*.csv"), *released.folder.glob("oil/*.csv")]
    for path in files:
        header, *lines = path.read_text().splitlines(keepends=True)
        if recent := [line for line in lines if line >= "2020-03-02"]:
            path.write_text(header + "".join(recent))
        else:
            path.unlink()
    settings = released.folder / "tailmill.toml"
    as_released = settings.read_text()
    released.write_settings("2020-01-15", {"OTHER": {"source": "file", "path": "gold.csv"}})
    released.build(BUILT_TO, only="book_positions")
    assert released.rows("SELECT DISTINCT symbol FROM raw_prices") == [("OTHER",)]

    settings.write_text(as_released)
    released.build(BUILT_TO, only="book_positions")
    after = stored_tables(released)
    assert after["source_status"]["failure"].isna().all()
    for name in ("raw_prices", "contract_prices", "roll_calendar", "carry", "book_positions"):
        assert_same_contents({name: after[name]}, {name: before[name]})


def test_a_nightly_carries_it_on_and_leaves_the_earlier_rows(released, tailmill, tmp_path):
    before = stored_tables(released)
    fresh = released.copy_to(tmp_path / "fresh")
    code, _, said = tailmill("nightly", "--date", PRICED_TO, "--project", released.folder)
    assert code == 0, said

    after = stored_tables(released)
    assert said.count("headline has a new design, so it is rebuilt") == 1
    assert "kept as headline-1" in said
    units = before["coverage"][["asset", "unit", "fingerprint"]]
    rebuilt = units["unit"].str.endswith("| headline") | units["asset"].isin(REST_ON_HEADLINE)
    rebuilt &= units["unit"] != "DESK"
    assert units.merge(after["coverage"])["unit"].tolist() == units["unit"][~rebuilt].tolist()
    new_builds = after["builds"][~after["builds"]["run_id"].isin(before["runs"]["run_id"])]
    daily = new_builds[new_builds["asset"].isin(["raw_prices", "book_positions", "risk_forecasts"])]
    daily = daily[~daily["unit"].str.endswith("| headline")]
    assert str(daily["first_date"].min().date()) == "2020-03-27", "nothing was restated"
    for name in before.keys() - PRESENT_STATE - PROTECTION:
        old = renamed(before[name])
        if name == "model_scores":  # The other models have a new rival.
            old = of_the_first_headline(old)
            assert_same_rows(of_the_first_headline(after[name]), old)
        if name in LATEST_ROWS_MOVE_ON:
            old = old[old["date"] < old["date"].max()]
        kept = old.merge(after[name][old.columns].drop_duplicates())
        assert len(kept) == len(old), name
    assert str(after["risk_forecasts"]["date"].max().date()) == PRICED_TO
    assert released.rows("SELECT DISTINCT model FROM latest_risk WHERE symbol <> 'DESK'") == [
        ("headline",)
    ]
    assert released.rows("SELECT DISTINCT asset FROM provenance WHERE unit = 'OIL | headline-1'")

    built_afresh(fresh)
    upgraded = {
        name: rows.drop(of_the_first_headline(rows).index).reset_index(drop=True)
        for name, rows in released.contents().items()
    }
    anew = fresh.contents()
    assert [each.pop("retired_units").empty for each in (upgraded, anew)] == [True, True]
    for name in COUNTING_STAND_INS:
        # The release did not count these days, and an old row must not claim that there were none.
        is_old = upgraded[name]["date"] < before[name]["date"].max()
        is_old &= upgraded[name]["model"] != "headline"
        assert upgraded[name].loc[is_old, STAND_INS].isna().all(axis=None)
        for rows in (upgraded[name], anew[name]):
            rows[STAND_INS] = rows[STAND_INS].astype(float).mask(is_old, axis=0)
    is_old = anew["portfolio_rebalances"]["date"] <= before["portfolio_rebalances"]["date"].max()
    anew["portfolio_rebalances"].loc[is_old, "cutoff"] = None  # The release did not store it.
    assert "headline-1" not in set(released.query("FROM leaderboard_history")["model"])
    assert_same_contents(reproducible(upgraded), reproducible(anew))


def test_the_first_headline_waits_and_is_carried_on_once_it_is_listed(released, tmp_path):
    before = renamed(stored_tables(released)["risk_forecasts"])
    reported = "SELECT model, date::TEXT FROM latest_risk WHERE symbol = ? GROUP BY ALL"
    prices = pd.read_csv(released.folder / "gold.csv", index_col=0)
    prices.loc["2020-03-24"] *= 1.002
    prices.to_csv(released.folder / "gold.csv")
    released.build(BUILT_TO, only="raw_prices")
    kept = of_the_first_headline(stored_tables(released)["risk_forecasts"])
    assert_same_rows(kept, of_the_first_headline(before))
    assert released.rows(reported, "OIL") == [("headline-1", BUILT_TO)]
    assert released.rows(reported, "GOLD") == [("garch-fhs", "2020-03-23")]

    released.edit_settings('"headline"]', '"headline-1"]')
    fresh = released.copy_to(tmp_path / "fresh")
    released.build(PRICED_TO, only="risk_forecasts")
    resumed = """SELECT unit, max(first_date)::TEXT FROM builds WHERE asset = 'risk_forecasts'
        AND unit IN ('GOLD | headline-1', 'OIL | headline-1') GROUP BY unit ORDER BY unit"""
    assert [first for _, first in released.rows(resumed)] == ["2020-03-24", "2020-03-27"]
    tested = "SELECT through_date::TEXT FROM coverage WHERE asset = 'backtests' AND unit = ?"
    assert released.rows(tested, "OIL | headline-1") == [(BUILT_TO,)]
    assert released.rows("FROM retired_units") == []
    built_afresh(fresh, only="risk_forecasts")
    for name in ("risk_forecasts", "forecast_pits", "model_parameters"):
        query = f"FROM {name} WHERE model = 'headline-1' ORDER BY ALL"
        assert_same_contents({name: released.query(query)}, {name: fresh.query(query)})


def test_the_first_headline_goes_with_a_market_that_is_dropped_or_forgotten(released):
    released.edit_settings(
        '{ symbol = "FUND", source = "yahoo", ticker = "FUND", sector = "equity" },', ""
    )
    released.edit_settings('pairs = [["GOLD", "FUND"]], ', "")
    released.edit_settings("regressions =", "# regressions =")
    with open_run(Project(released.folder), STAGES, "run", None, Progress()) as run:
        run.builder.drop_source("GOLD")
    for name in ("risk_forecasts", "backtests", "model_scores"):
        kept = of_the_first_headline(released.query(f"FROM {name}"))
        assert set(kept["symbol"]) == {"OIL", "SILVER"}, name


def built_afresh(project, only=None):
    (project.folder / "warehouse.duckdb").unlink()
    shutil.rmtree(project.folder / ".tailmill")
    project.build(PRICED_TO, only)


def renamed(rows):
    return rows.replace(
        {name: {r"\bheadline$": "headline-1"} for name in NAMING_MODELS}, regex=True
    )


def of_the_first_headline(rows):
    is_named = pd.Series(False, rows.index)
    for name in NAMING_MODELS & set(rows):
        is_named |= rows[name].astype(str).str.endswith("headline-1")
    return rows[is_named]


def assert_same_rows(found, expected):
    assert len(expected)
    assert len(found.merge(expected)) == len(found) == len(expected)


def reproducible(contents):
    """The DCC and GAS searches magnify the last bits, which differ between compilations."""
    searched = {"dynamic_copulas", "dynamic_copula_fits", "hedge_measures", "tail_dependence"}
    return {
        name: rows[rows["symbol"] != "DESK"] if {"symbol", "model"} <= set(rows) else rows
        for name, rows in contents.items()
        if name not in searched
    }
