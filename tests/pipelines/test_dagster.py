"""The graph as Dagster runs it."""

from datetime import UTC, date, datetime

import dagster as dg
import pytest

from assets.engine.dagster_session import last_finished_weekday
from assets.graph import STAGES
from assets.project import Project
from assets.settings.operations import Operations
from pipelines import launch
from pipelines.dagster_home import open_instance
from pipelines.wiring import build_definitions, weekday_partitions
from tests.support import world
from tests.support.projects import assert_same_contents


def definitions(project):
    return build_definitions(Project(project.folder), date.fromisoformat(world.START), Operations())


def launch_from_ui(project, instance, first, last, assets=None):
    tags = {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}
    job = definitions(project).resolve_implicit_global_asset_job_def()
    selection = assets and [dg.AssetKey(name) for name in assets]
    return job.execute_in_process(
        instance=instance, tags=tags, asset_selection=selection, raise_on_error=False
    )


def test_a_long_backfill_equals_the_engines_and_reports_only_its_latest_days(built_world, tmp_path):
    project = world.lay_out(tmp_path)
    launch.backfill(Project(tmp_path), end=date.fromisoformat(world.END))
    assert_same_contents(project.contents(), built_world.contents())

    with open_instance(Project(tmp_path)) as instance:
        assert not instance.telemetry_enabled
        key = dg.AssetKey("residuals")
        assert instance.get_materialized_partitions(key) == {"2020-07-03", "2020-07-06", world.END}
        metadata = instance.get_latest_materialization_event(key).asset_materialization.metadata
        [run] = instance.get_runs()
        events = instance.all_logs(run.run_id)
    assert [(metadata["dagster/row_count"].value,)] == project.rows(
        "SELECT count(*) FROM residuals"
    )
    assert len(events) < 40 * len(STAGES)


def test_a_range_of_one_asset_builds_its_upstream_and_publishes(tmp_path):
    project, instance = world.lay_out(tmp_path), dg.DagsterInstance.ephemeral()
    assert launch_from_ui(project, instance, "2019-11-14", "2019-11-18", ["residuals"]).success
    assert project.rows("SELECT max(date)::VARCHAR FROM residuals") == [("2019-11-18",)]
    assert len(instance.get_materialized_partitions(dg.AssetKey("residuals"))) == 3


def test_quality_rules_surface_as_checks_that_warn_and_do_not_block(world_copy):
    instance = dg.DagsterInstance.ephemeral()
    result = launch_from_ui(world_copy, instance, "2020-06-29", "2020-06-29", ["prices", "returns"])
    checks = {check.check_name: check for check in result.get_asset_check_evaluations()}
    assert result.success
    assert {name for name, check in checks.items() if not check.passed} == {
        "unit_spike",
        "stale_price",
    }
    assert "GOLD 2020-06-29" in checks["unit_spike"].metadata["latest"].value


def test_one_failed_step_keeps_the_whole_run_from_publishing(world_copy, monkeypatch):
    monkeypatch.setattr("assets.momentum.positions.run_momentum", None)
    snapshot = (world_copy.folder / "warehouse.duckdb").resolve()
    result = launch_from_ui(world_copy, dg.DagsterInstance.ephemeral(), "2020-06-30", "2020-06-30")
    assert not result.success
    assert (world_copy.folder / "warehouse.duckdb").resolve() == snapshot


@pytest.mark.parametrize(("tick", "partition"), [(4, "2020-07-03"), (7, "2020-07-06")])
def test_the_schedule_asks_for_the_weekday_before(built_world, tick, partition):
    defs = definitions(built_world)
    schedule = defs.resolve_schedule_def("nightly_schedule")
    context = dg.build_schedule_context(
        scheduled_execution_time=datetime(2020, 7, tick, 6, tzinfo=UTC),
        repository_def=defs.get_repository_def(),
    )
    [request] = schedule.evaluate_tick(context).run_requests
    assert (schedule.cron_schedule, request.partition_key) == ("0 6 * * 2-6", partition)


def test_a_scheduled_run_with_broken_settings_gets_far_enough_to_alert(desk, monkeypatch):
    from pipelines.definitions import defs

    desk.write_settings("not a date", {})
    errors = []
    monkeypatch.setenv("TAILMILL_PROJECT", str(desk.folder))
    monkeypatch.setattr("pipelines.wiring.conclude_run", lambda *given: errors.append(given[2]))
    job, day = defs().resolve_job_def("nightly"), last_finished_weekday().isoformat()
    only = [dg.AssetKey("raw_prices")]
    result = job.execute_in_process(partition_key=day, asset_selection=only, raise_on_error=False)
    assert not result.success
    assert ["tailmill.toml" in str(error) for error in errors] == [True]


def test_the_definitions_load_without_a_project(tmp_path, monkeypatch):
    from pipelines.definitions import defs

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TAILMILL_PROJECT", raising=False)
    dg.Definitions.validate_loadable(defs())
    specs = defs().resolve_all_asset_specs()
    assert all(spec.description and spec.partitions_def for spec in specs)
    assert {spec.group_name for spec in specs} >= {
        *("market_data", "residuals", "forecasts", "backtests"),
        *("dependence", "portfolios", "momentum"),
    }


def test_the_quick_answer_about_weekends_gives_dagsters_own_subsets():
    ours = weekday_partitions(date(2020, 1, 2))
    plain = dg.DailyPartitionsDefinition(start_date="2020-01-02", exclusions=ours.exclusions)
    keys = [
        key for key in ours.get_partition_keys()[:40] if key not in ("2020-01-13", "2020-01-24")
    ]
    found, expected = (one.empty_subset().with_partition_keys(keys) for one in (ours, plain))
    assert found.included_time_windows == expected.included_time_windows
    assert len(found.included_time_windows) == 3
    assert ours.deserialize_subset(found.serialize()).get_partition_keys() == keys
