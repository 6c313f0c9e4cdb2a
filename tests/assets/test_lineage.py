"""The graph declares what the stages really read while the test world is built."""

from dataclasses import replace

import pytest

from assets.graph import STAGES
from assets.settings import parse_settings
from tests.support import world
from tests.support.lineage import tables_read

BY_NAME = {stage.name: stage for stage in STAGES}
LEDGER = {"coverage", "runs", "builds"}
"""A source consults these to learn how far earlier runs went."""

FILTERED_OUT = {"combination_fits": {"book_returns"}}
"""forecast_outcomes holds books too, but this stage asks it for markets and indices by name."""

SIMULATIONS = {"estimator_scores"}


def written_up_to(stage):
    return {table.name for table in stage.tables}.union(*map(written_up_to, stage.upstream))


def undeclared_reads(stage, queries):
    read = set().union(*map(tables_read, queries[stage.name]))
    assert bool(read) != (stage.name in SIMULATIONS), "no query was recorded"
    return read - written_up_to(stage) - (LEDGER if stage.is_source else set())


@pytest.mark.parametrize("stage", STAGES, ids=BY_NAME)
def test_a_stage_reads_only_its_own_tables_and_those_upstream(stage, world_queries):
    assert undeclared_reads(stage, world_queries) == FILTERED_OUT.get(stage.name, set())


@pytest.mark.parametrize(
    ("name", "removed", "missed"),
    [
        ("risk_forecasts", "volatility_fits", {"volatility_fits", "volatility_parameters"}),
        ("backtests", "books", {"book_returns"}),  # Read only through a view.
    ],
)
def test_a_removed_upstream_is_noticed(world_queries, name, removed, missed):
    upstream = tuple(
        stage for stage in BY_NAME[name].upstream if removed not in (stage.name, stage.group)
    )
    assert undeclared_reads(replace(BY_NAME[name], upstream=upstream), world_queries) == missed


def test_units_wait_only_for_stages_that_are_upstream(tmp_path):
    """Reads cannot tell apart the stages that share a table, such as returns and indices."""
    project = world.lay_out(tmp_path)
    project.edit_settings('"OIL", "YOUNG"]', '"OIL", "TM_METALS"]')
    project.edit_settings("[momentum]", '[momentum]\nsymbols = ["OIL", "TM_METALS"]')
    path = tmp_path / "tailmill.toml"
    settings = parse_settings(path.read_text(), path)
    for stage in STAGES:
        awaited = {name for unit in stage.units(settings) for name, _ in unit.inputs}
        assert awaited <= {needed.name for needed in stage.upstream}, stage.name
        assert awaited or stage.is_source, stage.name
