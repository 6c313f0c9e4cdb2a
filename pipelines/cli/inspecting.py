"""Shows how a file of prices or positions would be read, before it goes into a project."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from assets.errors import UserError
from pipelines.cli.inspection_output import (
    columns_used,
    print_edges,
    print_facts,
    print_market_entry,
    print_prices,
)
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import Format, print_rows

if TYPE_CHECKING:
    import pandas as pd

    from assets.files import PriceFile
    from assets.settings.markets import Market


class InspectionFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def inspect(
    file: Annotated[
        Path, typer.Argument(help="CSV, TSV, gzip, Parquet, xlsx or xls; or a folder of them.")
    ],
    ticker: Annotated[str | None, _option("NAME", "One market or product of many.")] = None,
    column: Annotated[str | None, _option("NAME", "The column of closing prices.")] = None,
    date_column: Annotated[str | None, _option("NAME", "The column of dates.")] = None,
    symbol_column: Annotated[str | None, _option("NAME", "The column that names markets.")] = None,
    date_format: Annotated[str | None, _option("CODES", "Such as %d/%m/%Y.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "The market's, such as Asia/Tokyo.")] = None,
    decimal: Annotated[str | None, _option("MARK", "A point or a comma.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1250.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
    stamped: Annotated[str | None, _option("WHEN", "open or close, for evening times.")] = None,
    calendar: Annotated[str | None, _option("NAME", "The exchange's, such as XTKS.")] = None,
    contract_root: Annotated[str | None, _option("ROOT", "Such as ZC, for eighths.")] = None,
    adjusted: Annotated[str | None, _option("HOW", "difference, ratio or none.")] = None,
    view: Annotated[
        InspectionFormat, typer.Option("--format", help="csv prints every row as read.")
    ] = InspectionFormat.TABLE,
    positions: Annotated[
        bool | None, typer.Option("--positions/--prices", help="Default: as its header shows.")
    ] = None,
    book: Annotated[str | None, _option("NAME", "Read positions as this book would.")] = None,
    project: ProjectOption = None,
) -> None:
    """Show how prices or a statement would be read. The flags for reading are settings too."""
    from pydantic import ValidationError

    from assets.files import read_markets, read_prices
    from assets.files.intraday import read_daily_sheet
    from assets.settings.markets import Market
    from assets.sources.contracts.tables import is_held_table
    from pipelines.cli.inspecting_contracts import find_contracts, inspect_contracts

    flags = {
        "column": column,
        "date_column": date_column,
        "symbol_column": symbol_column,
        "date_format": date_format,
        "timezone": timezone,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
        "stamped": stamped,
        "calendar": calendar,
        "contract_root": contract_root,
        "adjusted": adjusted,
    }
    try:
        located = {"symbol": "?", "source": "file", "path": file.as_posix(), "ticker": ticker}
        given = {key: value for key, value in (located | flags).items() if value is not None}
        market = Market.model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        flag = str(problem["loc"][0]).replace("_", "-")
        raise UserError(f"--{flag}: {problem['msg'].removeprefix('Value error, ')}") from None
    if positions is not False and _inspect_positions(file, market, positions, book, project, view):
        return
    is_held = not file.is_dir() and is_held_table(read_daily_sheet(file, market))
    if not (is_held or adjusted) and (listings := find_contracts(file, market)):
        inspect_contracts(file, listings, market, flags, Format(view))
        return
    markets = (
        [read_prices(file, market, ticker)] if ticker else [*read_markets(file, market).values()]
    )
    if view is InspectionFormat.CSV:
        _print_csv(markets)
        return
    _print_report(markets)
    picked = markets[0].ticker if ticker or len(markets) > 1 else None
    if not is_held:
        flags["adjusted"] = _adjustment(file, markets[0], market)
    print_market_entry(file, "contracts" if is_held else "file", {"ticker": picked, **flags})


def _inspect_positions(
    path: Path,
    market: "Market",
    is_told: bool | None,
    name: str | None,
    folder: Path | None,
    view: InspectionFormat,
) -> bool:
    """False if the file is not one of positions."""
    from assets.books.statements.folders import statement_files
    from assets.books.statements.reading import is_statement
    from assets.project import Project
    from assets.settings.file_options import FileOptions
    from pipelines.cli.inspecting_statements import book_for, find_settings, inspect_statement

    files = statement_files(path)[-1:] if path.is_dir() else [path]
    if not (is_told or name or any(is_statement(file, market) for file in files)):
        return False
    project = Project.find(folder)
    settings = find_settings(project, is_required=bool(name or folder))
    flags = market.model_dump(include=set(FileOptions.model_fields), exclude_none=True)
    book = book_for(path, project, settings, name)
    inspect_statement(path, book, flags, project, settings, Format(view))
    return True


def _adjustment(path: Path, read: "PriceFile", market: "Market") -> str | None:
    """As given, or as the file shows it. What a run would say of it is printed."""
    from assets.sources.adjustment_signs import adjustment_shown, check_for_adjustment

    closes, raw = read.prices["close"], read.unadjusted
    if not market.adjusted and raw is not None and adjustment_shown(closes, raw) == "difference":
        return "difference"
    try:
        remark = check_for_adjustment(market, read, path)
    except UserError as error:
        remark = str(error)
    if market.adjusted == "difference" and raw is None:
        remark = "Add unadjusted_column, unadjusted_path or anchor to the entry below."
    if remark:
        print(f"\n{remark}")
    return market.adjusted


def _print_csv(markets: "list[PriceFile]") -> None:
    import pandas as pd

    if len(markets) == 1:
        print_prices(markets[0].prices, Format.CSV)
    else:
        stacked = pd.concat({market.ticker: market.prices for market in markets}, names=["ticker"])
        print_prices(stacked.reset_index("ticker"), Format.CSV)


def _print_report(markets: "list[PriceFile]") -> None:
    first = markets[0]
    print_facts(first.facts | {"Columns": columns_used(first.columns)})
    print_rows(
        ["market", "first", "last", "rows", "blank", "repeated dates", "weekend", "not positive"],
        [[market.ticker or "(unnamed)", *_counts(market.prices)] for market in markets],
    )
    print_edges(first.prices, first.ticker if len(markets) > 1 else None)


def _counts(prices: "pd.DataFrame") -> list[Any]:
    days, closes = prices["date"], prices["close"]
    doubts = (closes.isna(), days.duplicated(), days.dt.day_of_week > 4, closes <= 0)
    return [days.min().date(), days.max().date(), len(days), *(int(rows.sum()) for rows in doubts)]
