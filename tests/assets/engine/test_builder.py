"""What a run rebuilds, and what it leaves behind when it fails."""

import os
from dataclasses import replace

import pytest

from assets.graph import STAGES
from tests.support import world
from tests.support.projects import assert_same_contents
from warehouse.store import Store
from warehouse.tables import TABLES

SOURCES = {stage.name for stage in STAGES if stage.is_source}
"""Consulted in every run."""
IN_SOAK = pytest.mark.skipif("TAILMILL_SOAK" not in os.environ, reason="run `make soak`")


def rebuilt_in_last_run(project):
    return project.rows(
        """
        SELECT asset, unit, first_date::VARCHAR FROM builds
        WHERE run_id = (SELECT arg_max(run_id, published_at) FROM runs)
        """
    )


@pytest.mark.parametrize(
    "day",
    ["2020-05-13", pytest.param("2019-06-12", marks=IN_SOAK)],
    ids=["after start", "before start"],
)
def test_a_restated_price_rebuilds_what_follows_and_equals_a_fresh_backfill(
    world_copy, tmp_path, day
):
    oil = world.prices()["OIL"]
    old, oil[day] = oil[day], oil[day] + 2
    fresh = world.lay_out(tmp_path / "fresh")
    for project in (world_copy, fresh):
        project.write_prices("OIL", oil)
        project.build(world.END)

    assert_same_contents(world_copy.contents(), fresh.contents())
    rebuilt = rebuilt_in_last_run(world_copy)
    assert ("risk_forecasts", "OIL | garch-t", day) in rebuilt
    forecast_again = {
        unit.split(" | ")[0] for asset, unit, _ in rebuilt if asset == "risk_forecasts"
    }
    assert forecast_again == {"OIL", "TM_COMMODITY", "MY_BASKET"}
    [(old_close, new_close, loaded_first)] = world_copy.rows(
        "SELECT old_close, new_close, loaded_at < revised_at FROM price_revisions"
    )
    assert (old_close, new_close, loaded_first) == (old, pytest.approx(old + 2), True)


def test_a_restatement_removes_outdated_rows_from_stages_left_out_of_the_run(world_copy):
    oil = world.prices()["OIL"]
    oil["2020-05-13"] += 2
    world_copy.write_prices("OIL", oil)
    world_copy.build(world.END, only="returns")
    latest = "SELECT date::VARCHAR, is_stale FROM latest_risk WHERE symbol = 'OIL' GROUP BY ALL"
    assert world_copy.rows(latest) == [("2020-05-12", True)]


def test_changed_settings_rebuild_only_what_they_reach(world_copy, tmp_path):
    fresh = world.lay_out(tmp_path / "fresh")
    for project in (world_copy, fresh):
        project.edit_settings("window = 60", "window = 80")
        project.edit_settings('"garch-normal"', '"garch-fhs"')
        project.build(world.END)

    assert_same_contents(world_copy.contents(), fresh.contents())
    rebuilt = rebuilt_in_last_run(world_copy)
    assert {unit.split(" | ")[1] for asset, unit, _ in rebuilt if asset == "backtests"} == {
        "garch-fhs"
    }
    assert "copula_fits" in {asset for asset, *_ in rebuilt}
    assert not {"volatility_fits", "portfolio_weights"} & {asset for asset, *_ in rebuilt}


def test_an_error_between_delete_and_insert_publishes_nothing(built_world, world_copy, monkeypatch):
    def fail(self, table, *rest):
        if table.name == "risk_forecasts":
            raise RuntimeError("disk on fire")

    snapshot = (world_copy.folder / "warehouse.duckdb").resolve()
    with monkeypatch.context() as patch:
        patch.setattr(Store, "_require_unique_and_within", fail)
        with pytest.raises(RuntimeError, match="disk on fire"):
            world_copy.build(world.END, only="risk_forecasts", rebuild_from="2020-06-01")

    assert (world_copy.folder / "warehouse.duckdb").resolve() == snapshot
    assert "disk on fire" in (world_copy.folder / ".tailmill/unfinished_run.txt").read_text()
    world_copy.build(world.END, only="risk_forecasts", rebuild_from="2020-06-01")
    assert_same_contents(world_copy.contents(), built_world.contents())


def test_a_raised_revision_rebuilds_the_stage_and_its_readers_and_no_more(built_world, world_copy):
    stages = [
        replace(stage, revision=stage.revision + 1) if stage.name == "portfolio_returns" else stage
        for stage in STAGES
    ]
    built = world_copy.build(world.END, stages=stages)

    reached = ["portfolio_returns", "portfolio_performance", "portfolio_strategies"]
    assert {asset for asset, *_ in rebuilt_in_last_run(world_copy)} - SOURCES == set(reached)
    stored = {name: built_world.query(f"FROM {name} ORDER BY ALL") for name in reached}
    written = {name: stage.rows for name, stage in built.items() if stage.rows}
    assert written == {name: len(rows) for name, rows in stored.items()}
    assert_same_contents({n: world_copy.query(f"FROM {n} ORDER BY ALL") for n in reached}, stored)


def test_every_table_has_a_stage_that_writes_it():
    written = {table.name for stage in STAGES for table in stage.tables}
    by_the_ledger = {
        "warehouse_format",
        "coverage",
        "runs",
        "builds",
        "status_codes",
        "forecast_symbols",
        "left_out_assets",
        "reported_risk",
        "retired_units",
    }
    assert written | by_the_ledger == {table.name for table in TABLES}


def test_a_row_leads_to_its_run_settings_code_and_source(built_world):
    [(fingerprint, version, settings, origin)] = built_world.rows(
        """
        SELECT fingerprint, code_version, settings, origin
        FROM builds JOIN runs USING (run_id), source_status
        WHERE asset = 'risk_forecasts' AND unit = 'GOLD | headline' AND symbol = 'GOLD'
            AND DATE '2020-03-02' BETWEEN first_date AND last_date
        """
    )
    assert len(fingerprint) == 16
    assert version.startswith("0.")
    assert settings == (built_world.folder / "tailmill.toml").read_text()
    assert origin == "file: GOLD.csv"
