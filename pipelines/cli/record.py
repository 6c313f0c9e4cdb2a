"""Commands that decide what the record of prices and positions takes in, and what it loses."""

import sys
import uuid
from datetime import date
from enum import StrEnum
from typing import Annotated

import typer
from duckdb import DuckDBPyConnection as Connection

from assets.errors import UserError, did_you_mean
from assets.project import Project
from assets.published import open_published
from pipelines.cli import building
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import ConsoleProgress, say
from pipelines.health import runs
from warehouse.lock import writer_lock

_WAIT_SECONDS = 3600

Symbol = Annotated[str, typer.Argument(help="As it is, or was, named in the settings.")]


class OlderDays(StrEnum):
    KEEP = "keep"
    DROP = "drop"


def accept(
    symbol: Symbol,
    folder: ProjectOption = None,
    older_days: Annotated[
        OlderDays | None,
        typer.Option(
            help="Whether days outside the delivery stay in use. Default: as status says."
        ),
    ] = None,
) -> None:
    """Apply a market's held delivery, and rebuild what depends on it."""
    from assets.engine.acceptances import Acceptance, add_acceptance

    project = Project.find(folder)
    with open_published(project) as warehouse:
        query = """SELECT symbol, max(loaded_at) FROM source_status JOIN deliveries USING (symbol)
            WHERE is_held AND detail IS NOT NULL GROUP BY symbol ORDER BY symbol"""
        held, reach = dict(warehouse.sql(query).fetchall()), _reach(warehouse)
    if symbol not in held:
        others = f"Held are: {', '.join(held)}." if held else "Nor is any other."
        raise UserError(f"No delivery of {symbol!r} is held. {others}")
    keeps = None if older_days is None else older_days is OlderDays.KEEP
    with writer_lock(project.state_folder, "an acceptance", _WAIT_SECONDS, say):
        add_acceptance(project, symbol, Acceptance(held[symbol], keeps))
    _bring_up_to_date(project, *reach)


def forget(
    symbol: Symbol,
    folder: ProjectOption = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
) -> None:
    """Remove the record of a market, a book or a file of series, after saying what would go."""
    from assets.engine.run import open_run
    from assets.graph import STAGES
    from warehouse.forgetting import erase, stored_counts

    project = Project.find(folder)
    with open_published(project) as warehouse:
        counts = stored_counts(warehouse)
        reach = _reach(warehouse)
        is_outdated = runs.changed_settings(project, warehouse)
        is_in_use = warehouse.execute("FROM coverage WHERE unit = ?", [symbol]).fetchall()
    if symbol not in counts:
        raise UserError(f"Nothing of {symbol!r} is on record; {did_you_mean(symbol, counts)}")
    print(f"This would remove {counts[symbol]}, and every result that rests on them.")
    print("The figures in reported_risk stay, as the record of what was published.")
    print("A source that is still in the settings starts again from what it holds now.")
    if not (yes or _is_confirmed(symbol)):
        raise UserError("Nothing was removed. To go ahead without being asked, add --yes.")
    with open_run(project, STAGES, str(uuid.uuid4()), None, ConsoleProgress(), "forget") as run:
        run.builder.drop_source(symbol)
        erase(run.store, symbol)
    say(f"Forgot {symbol}. Until two more runs have published, older snapshots still have it.")
    if is_in_use or is_outdated:
        _bring_up_to_date(project, *reach)


def _is_confirmed(symbol: str) -> bool:
    say(f"Forget {symbol}? [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _reach(warehouse: Connection) -> tuple[set[str], date]:
    """The assets that are built, or none if the settings choose; and the last run's end."""
    [(built, due)] = warehouse.sql(
        """SELECT list(DISTINCT asset), (SELECT max(due_date) FROM source_status) FROM coverage
        WHERE NOT EXISTS (FROM left_out_assets)"""
    ).fetchall()
    return set(built or ()), due


def _bring_up_to_date(project: Project, built: set[str], due: date) -> None:
    from assets.graph import STAGES

    groups = sorted({stage.group for stage in STAGES if stage.name in built})
    building.backfill(project.folder, end=due, select=groups)
