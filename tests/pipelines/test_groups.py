"""The setting `operations.groups`."""

from datetime import UTC, date, datetime

import dagster as dg
import numpy as np
import pytest

from assets.engine.selection import Selection
from assets.graph import STAGES
from assets.project import Project
from assets.settings import Settings
from assets.settings.operations import Operations
from pipelines import health
from pipelines.mirror import mirror_checks
from pipelines.wiring import build_definitions
from tests.support.markets import garch_prices
from tests.support.projects import Desk
from warehouse import connect

PRICES = garch_prices(135, 1)
PRICES[-30:] *= np.linspace(0.98, 0.92, 30).cumprod()  # Ever worse losses turn the lights red.
FIRST, LAST = (f"{day:%Y-%m-%d}" for day in PRICES.index[-2:])
SECTIONS = """
[forecasts]
window = 100
tail_probs = [0.025]
models = ["hs"]
[backtests]
frozen = { tails = [] }
[[books]]
name = "DESK"
models = ["hs"]
amounts = { A = 1e6 }
[operations]
workers = 1
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("groups")).set_up("2019-05-22", {"A": PRICES}, SECTIONS)
    desk.build(FIRST, only="backtests")
    return desk


def choosing(group, built, folder):
    project = built.copy_to(folder)
    project.edit_settings("workers = 1", f"workers = 1\ngroups = ['{group}']")
    return project


def attention(project):
    with connect(project.folder) as warehouse:
        return "\n".join(health.needing_attention(Project(project.folder), warehouse))


def stale(project):
    return project.rows("SELECT DISTINCT symbol FROM latest_risk WHERE is_stale ORDER BY 1")


def test_a_desk_gets_its_books_and_their_backtests_and_no_alarm_for_the_rest(
    built, tmp_path, tailmill, monkeypatch
):
    monkeypatch.setattr("pipelines.report.write_report", lambda project: None)
    assert "Red light: A " in attention(built)
    project, here = choosing("books", built, tmp_path), ("--project", tmp_path)
    assert tailmill("nightly", "--date", LAST, *here)[0] == 0
    reached = "SELECT symbol, max(date)::TEXT FROM {} GROUP BY 1 ORDER BY 1"
    for table in ("risk_forecasts", "backtests"):
        assert project.rows(reached.format(table)) == [("A", FIRST), ("DESK", LAST)]
    assert project.rows("FROM coverage WHERE asset LIKE 'momentum%'") == []
    assert stale(project) == [("A",)]

    said = attention(project)
    assert "Red light: DESK" in said
    assert "Red light: A " not in said
    assert "backfill" not in said
    assert (
        f"leaves out forecasts, so some of its results end at {FIRST}"
        in tailmill("status", *here)[1]
    )

    assert tailmill("backfill", "--select", "backtests", "--end", LAST, *here)[0] == 0
    assert project.rows(reached.format("backtests")) == [("A", LAST), ("DESK", LAST)]
    assert "leaves out forecasts" not in tailmill("status", *here)[1]


def test_a_book_that_is_left_out_is_stale_and_raises_no_alarm(built, tmp_path):
    assert "DESK" in attention(built)
    project = choosing("forecasts", built, tmp_path)
    project.build(LAST, only="risk_forecasts")
    assert (stale(project), attention(project)) == ([("DESK",)], "")

    instance = dg.DagsterInstance.ephemeral()
    mirror_checks(Project(tmp_path), instance)
    key = dg.AssetCheckKey(dg.AssetKey("backtests"), "no_red_light")
    [record] = instance.event_log_storage.get_latest_asset_check_execution_by_key([key]).values()
    assert record.status.name == "SUCCEEDED"


def test_the_schedule_asks_for_the_groups_and_their_upstream(tmp_path):
    defs = build_definitions(Project(tmp_path), date(2020, 7, 1), Operations(groups=["books"]))
    context = dg.build_schedule_context(
        scheduled_execution_time=datetime(2020, 7, 7, 6, tzinfo=UTC),
        repository_def=defs.get_repository_def(),
    )
    [request] = defs.resolve_schedule_def("nightly_schedule").evaluate_tick(context).run_requests
    asked = {key.to_user_string() for key in request.asset_selection}
    assert {"raw_prices", "returns", "risk_changes", "backtests"} <= asked
    assert {s.group for s in STAGES if s.name in asked} == {"market_data", "books", "backtests"}


def test_one_asset_may_be_chosen_without_its_group():
    built = Selection(STAGES, Operations(groups=["frozen_backtests"]).groups).built
    assert {s.name for s in STAGES if s.name in built and s.group != "market_data"} == {
        "frozen_backtests"
    }
    assert "returns" in built


def test_an_unknown_group_gets_the_nearest_name():
    given = {"start": "2020-01-02", "markets": [{"symbol": "A", "source": "file", "path": "a"}]}
    with pytest.raises(ValueError, match=r"unknown group 'book'; did you mean 'books'"):
        Settings.model_validate(given | {"operations": {"groups": ["book"]}})
