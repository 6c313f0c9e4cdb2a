"""A project that a release wrote opens whole, and is carried on."""

import shutil
import tarfile
from pathlib import Path

import duckdb
import pytest

from assets.graph import STAGES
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
    units = ["asset", "unit", "fingerprint"]
    assert len(before["coverage"][units].merge(after["coverage"])) == len(before["coverage"])
    new_builds = after["builds"][~after["builds"]["run_id"].isin(before["runs"]["run_id"])]
    daily = new_builds[new_builds["asset"].isin(["raw_prices", "book_positions", "risk_forecasts"])]
    assert str(daily["first_date"].min().date()) == "2020-03-27", "nothing was restated"
    for name in before.keys() - PRESENT_STATE:
        old = before[name]
        if name in LATEST_ROWS_MOVE_ON:
            old = old[old["date"] < old["date"].max()]
        kept = old.merge(after[name][old.columns].drop_duplicates())
        assert len(kept) == len(old), name
    assert str(after["risk_forecasts"]["date"].max().date()) == PRICED_TO

    (fresh.folder / "warehouse.duckdb").unlink()
    shutil.rmtree(fresh.folder / ".tailmill")
    fresh.build(PRICED_TO)
    carried_on, rebuilt = released.contents(), fresh.contents()
    for name in COUNTING_STAND_INS:
        # The release did not count these days, and an old row must not claim that there were none.
        is_old = carried_on[name]["date"] < before[name]["date"].max()
        assert carried_on[name].loc[is_old, STAND_INS].isna().all(axis=None)
        for rows in (carried_on[name], rebuilt[name]):
            rows[STAND_INS] = rows[STAND_INS].astype(float).mask(is_old, axis=0)
    assert_same_contents(reproducible(carried_on), reproducible(rebuilt))


def reproducible(contents):
    """The DCC and GAS searches magnify the last bits, which differ between compilations."""
    searched = {"dynamic_copulas", "dynamic_copula_fits", "hedge_measures", "tail_dependence"}
    return {
        name: rows[rows["symbol"] != "DESK"] if {"symbol", "model"} <= set(rows) else rows
        for name, rows in contents.items()
        if name not in searched
    }
