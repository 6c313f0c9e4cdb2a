"""Shows how a price file would be read, before it goes into a project."""

import json
import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from assets.errors import UserError
from pipelines.cli.output import Format, print_rows

if TYPE_CHECKING:
    import pandas as pd

    from assets.files import PriceFile

_EDGE_ROWS = 3


class View(StrEnum):
    TABLE = "table"
    CSV = "csv"


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def inspect(
    file: Annotated[Path, typer.Argument(help="CSV, TSV, gzip, Parquet or xlsx.")],
    ticker: Annotated[str | None, _option("NAME", "One market of a file of many.")] = None,
    column: Annotated[str | None, _option("NAME", "The column of closing prices.")] = None,
    date_column: Annotated[str | None, _option("NAME", "The column of dates.")] = None,
    symbol_column: Annotated[str | None, _option("NAME", "The column that names markets.")] = None,
    date_format: Annotated[str | None, _option("CODES", "Such as %d/%m/%Y.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "The market's, such as Asia/Tokyo.")] = None,
    decimal: Annotated[str | None, _option("MARK", "A point or a comma.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1250.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
    view: Annotated[
        View, typer.Option("--format", help="csv prints every price as read.")
    ] = View.TABLE,
) -> None:
    """Show how a price file would be read. Each flag is also a key of [[markets]]."""
    from pydantic import ValidationError

    from assets.files import read_markets, read_prices
    from assets.settings.file_options import FileOptions

    flags = {
        "column": column,
        "date_column": date_column,
        "symbol_column": symbol_column,
        "date_format": date_format,
        "timezone": timezone,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }
    try:
        options = FileOptions.model_validate(flags)
    except ValidationError as error:
        problem = error.errors()[0]
        flag = str(problem["loc"][0]).replace("_", "-")
        raise UserError(f"--{flag}: {problem['msg'].removeprefix('Value error, ')}") from None
    markets = (
        [read_prices(file, options, ticker)] if ticker else [*read_markets(file, options).values()]
    )
    if view is View.CSV:
        _print_prices(markets)
        return
    _print_report(markets)
    picked = markets[0].ticker if ticker or len(markets) > 1 else None
    _print_entry(file, {"ticker": picked, **flags})


def _print_prices(markets: "list[PriceFile]") -> None:
    import pandas as pd

    if len(markets) == 1:
        _print_frame(markets[0].prices, Format.CSV)
    else:
        stacked = pd.concat({market.ticker: market.prices for market in markets}, names=["ticker"])
        _print_frame(stacked.reset_index("ticker"), Format.CSV)


def _print_frame(prices: "pd.DataFrame", style: Format) -> None:
    cells = prices.assign(date=prices["date"].dt.date).astype(object).where(prices.notna(), None)
    print_rows(list(cells.columns), cells.itertuples(index=False), style)


def _print_report(markets: "list[PriceFile]") -> None:
    first = markets[0]
    facts = first.facts | {
        "Columns": ", ".join(f"{field} = {name!r}" for field, name in first.columns.items())
    }
    for title, fact in facts.items():
        print(f"{title:<17}{fact}")
    print()
    print_rows(
        ["market", "first", "last", "rows", "blank", "repeated dates", "weekend", "not positive"],
        [[market.ticker or "(unnamed)", *_counts(market.prices)] for market in markets],
    )
    prices = first.prices
    print(f"\nFirst and last rows{f' of {first.ticker}' if len(markets) > 1 else ''}")
    _print_frame(prices.drop(prices.index[_EDGE_ROWS:-_EDGE_ROWS]), Format.TABLE)


def _counts(prices: "pd.DataFrame") -> list[Any]:
    days, closes = prices["date"], prices["close"]
    doubts = (closes.isna(), days.duplicated(), days.dt.day_of_week > 4, closes <= 0)
    return [days.min().date(), days.max().date(), len(days), *(int(rows.sum()) for rows in doubts)]


def _print_entry(file: Path, settings: dict[str, str | None]) -> None:
    name = settings["ticker"] or file.name.split(".")[0]
    symbol = "_".join(re.findall(r"[^\W_]+", name.upper().removesuffix("=F"))[:3]) or "MARKET"
    entry = {"symbol": symbol, "source": "file", "path": file.as_posix(), **settings}
    print("\n# For tailmill.toml. A relative path starts at the project folder.\n[[markets]]")
    for key, value in entry.items():
        if value is not None:
            print(f"{key} = {json.dumps(value, ensure_ascii=False)}")
