"""The parts that `inspect` prints alike for prices, contracts and statements."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.cli.output import Format, print_frame

if TYPE_CHECKING:
    import pandas as pd

_EDGE_ROWS = 3


def print_facts(facts: Mapping[str, object]) -> None:
    for title, fact in facts.items():
        print(f"{title:<17}{fact}")
    print()


def columns_used(columns: Mapping[str, str]) -> str:
    return ", ".join(f"{meaning} = {name!r}" for meaning, name in columns.items())


def print_prices(prices: "pd.DataFrame", style: Format) -> None:
    print_frame(prices.assign(date=prices["date"].dt.date), style)


def print_edges(prices: "pd.DataFrame", name: str | None) -> None:
    print(f"\nFirst and last rows{f' of {name}' if name else ''}")
    print_prices(prices.drop(prices.index[_EDGE_ROWS:-_EDGE_ROWS]), Format.TABLE)


def print_market_entry(file: Path, source: str, settings: Mapping[str, str | None]) -> None:
    name = settings["ticker"] or file.name.split(".")[0]
    symbol = "_".join(re.findall(r"[^\W_]+", name.upper().removesuffix("=F"))[:3]) or "MARKET"
    entry = {"symbol": symbol, "source": source, "path": file.as_posix(), **settings}
    print_entry("markets", entry)


def print_entry(section: str, entry: Mapping[str, object]) -> None:
    print(f"\n# For tailmill.toml. A relative path starts at the project folder.\n[[{section}]]")
    for key, value in entry.items():
        if value is not None:
            print(f"{key} = {json.dumps(value, ensure_ascii=False)}")
