"""Commands that create a project."""

import uuid
from dataclasses import replace
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from assets.errors import UserError
from assets.project import Project
from pipelines.after_run import watch_run
from pipelines.cli import building
from pipelines.cli.options import ProjectOption, date_option
from pipelines.cli.output import ConsoleProgress, say
from pipelines.cli.risk_table import print_book_risk, print_market_risk

_FULL_START, _DEMO_START = date(2000, 1, 3), date(2019, 1, 2)
_DEMO_MARKETS = {
    *("WTI", "BRENT", "NATURAL_GAS", "GOLD", "SILVER", "COPPER", "CORN", "WHEAT", "SOYBEANS"),
    *("SUGAR", "COFFEE", "LIVE_CATTLE", "LEAN_HOGS", "SP500", "US_10Y", "EURUSD"),
}


class Universe(StrEnum):
    SAMPLE = "sample"
    YAHOO = "yahoo"
    FILE = "file"


class Example(StrEnum):
    NEWS = "news"
    EXCHANGE_RATES = "exchange-rates"


def demo(
    folder: Annotated[
        Path, typer.Option("--project", metavar="DIR", help="Where to create it.")
    ] = Path("demo"),
) -> None:
    """Run the whole graph on sample prices and print the latest risk."""
    from assets.books import examples
    from assets.settings.templates import ready_markets, settings_text
    from assets.sources import sample
    from pipelines.report import REPORT_NAME

    sample.sample_folder()
    project = Project.find(folder)
    if project.settings_file.exists():
        say(f"Using the settings already in {project.settings_file}.")
    else:
        markets = [m for m in ready_markets("sample") if m["symbol"] in _DEMO_MARKETS]
        examples.write_demo_firm(project.folder, *map(sample.closes_of, examples.DEMO_TICKERS))
        text = settings_text(sample.NOTICE, _DEMO_START, markets)
        _write_settings(project, text + examples.DEMO_FIRM)
    # A second demo goes straight on, since a run of another kind would drop a stopped one's work.
    if is_new := not project.warehouse_file.exists():
        _build_market_risk(project)
        print_market_risk(project)
        say("\nThat much is published. The books and the research follow.\n")
    building.backfill(project.folder)
    if not is_new:
        print_market_risk(project)
    print_book_risk(project)
    say(f"\n{sample.NOTICE}")
    if (report := project.folder / REPORT_NAME).is_file():
        print(f"\nThe morning report: {report}")
    say(f"\nNext: tailmill sql --project {folder} 'FROM latest_risk'")


def _build_market_risk(project: Project) -> None:
    from assets.backtests.backtests import BACKTESTS
    from assets.engine.builder import Request
    from assets.engine.run import open_run
    from assets.forecasts.risk_forecasts import RISK_FORECASTS
    from assets.graph import STAGES

    with (
        watch_run(project, say),
        open_run(project, STAGES, str(uuid.uuid4()), None, ConsoleProgress(), "demo") as run,
    ):
        run.builder.build(replace(BACKTESTS, upstream=(RISK_FORECASTS,)), Request(date.today()))


def init(
    folder: ProjectOption = None,
    source: Annotated[Universe, typer.Option(help="Which markets to list.")] = Universe.SAMPLE,
    desk: Annotated[
        bool, typer.Option("--desk", help="A desk's book, limit and scenario, on made-up prices.")
    ] = False,
    example: Annotated[
        Example | None, typer.Option(help="Set up one study instead, to run offline.")
    ] = None,
    day: Annotated[
        date | None, date_option("--date", "The desk's last day. Default: today.")
    ] = None,
) -> None:
    """Write a commented tailmill.toml."""
    from assets.settings.templates import OWN_FILES, ready_markets, settings_text
    from assets.sources import sample, yahoo

    project = Project.find(folder)
    if desk:
        _write_desk(project, source, day or date.today())
        return
    if day is not None:
        raise UserError("--date is for the made-up prices of --desk. Leave it out.")
    if example is not None:
        _EXAMPLES[example](project)
        group = example.name.lower()
        say(f"Wrote {project.settings_file}. Next: tailmill backfill --select {group}")
        return
    if source is Universe.FILE:
        _write_settings(project, OWN_FILES)
        say(f"Wrote {project.settings_file}. Name your files in it, then: tailmill backfill")
        return
    markets = ready_markets(source.value)
    notice = yahoo.NOTICE if source is Universe.YAHOO else sample.NOTICE
    _write_settings(project, settings_text(notice, _FULL_START, markets))
    say(f"Wrote {project.settings_file} with {len(markets)} markets. Next: tailmill backfill")
    say(f"\n{notice}")


def _write_desk(project: Project, source: Universe, last: date) -> None:
    from assets.books.examples import write_desk

    if source is Universe.YAHOO:
        raise UserError("--desk writes its own price files. Leave out --source.")
    if not _FULL_START <= last <= date.today():
        raise UserError(f"--date is {last}. Choose a day from {_FULL_START} to today.")
    _require_new(project)
    _write_settings(project, write_desk(project.folder, last))
    say(f"Wrote {project.settings_file}, with made-up prices and statements.")
    say("Next: tailmill backfill, and then open report.html")


def _news_example(project: Project) -> None:
    from assets.news import example

    _require_new(project)
    example.write_files(project.folder)
    _write_settings(project, example.SETTINGS)
    say(example.NOTICE)


def _exchange_rates_example(project: Project) -> None:
    from assets.exchange_rates.example import settings_text
    from assets.sources.sample import EVALUATION_ONLY

    _write_settings(project, settings_text())
    say(EVALUATION_ONLY)


_EXAMPLES = {Example.NEWS: _news_example, Example.EXCHANGE_RATES: _exchange_rates_example}


def _write_settings(project: Project, text: str) -> None:
    _require_new(project)
    project.folder.mkdir(parents=True, exist_ok=True)
    project.settings_file.write_text(text, encoding="utf-8")


def _require_new(project: Project) -> None:
    if project.settings_file.exists():
        raise UserError(f"{project.settings_file} exists. Edit it, or choose another --project.")
