"""The `tailmill` command. Heavy libraries are imported inside the commands that need them."""

import atexit
import gc
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from assets.errors import UserError
from pipelines.cli import (
    building,
    exporting,
    inspecting,
    listing,
    querying,
    record,
    recovering,
    reporting,
    serving,
    starting,
    studying,
    what_if,
)
from pipelines.cli.output import say
from warehouse import WarehouseError

app = typer.Typer(
    help="A nightly warehouse of tail-risk results for index and futures prices.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"tailmill {version('tailmill')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


for command in (
    starting.demo,
    starting.init,
    inspecting.inspect,
    building.backfill,
    building.nightly,
    querying.status,
    querying.sql,
    what_if.whatif,
    exporting.export,
    reporting.report,
    listing.models,
    record.accept,
    record.forget,
    recovering.rollback,
    recovering.backup,
    recovering.restore,
    serving.ui,
    studying.study,
):
    app.command()(command)


def main() -> None:
    # Much of a short command is imports, whose objects the collector would keep combing through,
    # and would take apart one by one at the end.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        app()
    except (UserError, WarehouseError, OSError) as error:
        say(f"Error: {error}")
        sys.exit(1)
