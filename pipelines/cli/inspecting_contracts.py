"""What `inspect` shows of a folder or a file of futures contracts."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from assets.files.intraday import read_daily_sheet
from assets.files.numbers import is_blank
from assets.settings.markets import Market
from assets.sources.contracts.listings import Listing, list_by_row
from assets.sources.contracts.reading import (
    Contracts,
    identify,
    list_path,
    read_contracts,
    set_aside,
    wished_product,
)
from pipelines.cli.inspection_output import (
    columns_used,
    print_edges,
    print_facts,
    print_market_entry,
    print_prices,
)
from pipelines.cli.output import Format, print_rows

_MONTHS_SHOWN = 6


def find_contracts(path: Path, market: Market) -> list[Listing]:
    """Nothing for a file that is better read as one series, or as several."""
    if path.is_dir():
        return list_path(path, market)
    sheet = read_daily_sheet(path, market)
    if (listing := list_by_row(sheet, market)) is None or "unadjusted" in listing.place.columns:
        return []
    outrights = {one: lines for one, lines in listing.lines.items() if one.name}
    products = [word for one in outrights for word in one.products or {""}]
    ticker = (market.ticker or "").upper()
    if ticker not in products and any(one.label.upper() == ticker for one in listing.lines):
        return []
    # The ticker of a share may look like a contract, and a front month names one on each day.
    is_stray = len(set(products)) == len(products) and 2 * len(outrights) < len(listing.lines)
    is_splice = len(outrights) > 1 and sheet.text(sheet.date_column).is_unique
    return [] if not outrights or is_stray or is_splice else [listing]


def inspect_contracts(
    path: Path, listings: list[Listing], market: Market, flags: dict[str, str | None], style: Format
) -> None:
    found = _read_product(listings, market, path)
    rows = found.rows.sort_values(["contract", "date"], kind="stable", ignore_index=True)
    rows = rows[["label", *rows.columns.drop(["label", "contract"]), "contract"]]
    rows = rows.rename(columns={"label": "ticker"})
    if style is Format.CSV:
        print_prices(rows, style)
        return
    aside = {"Rows set aside": counts} if (counts := set_aside(listings)) else {}
    print_facts(listings[0].sheet.facts | aside | {"Columns": columns_used(found.columns)})
    _print_products(listings, market)
    print_edges(rows, found.product)
    print_market_entry(path, "contracts", {"ticker": found.product, **flags})


def _describe_products(listings: Sequence[Listing], market: Market) -> pd.DataFrame:
    """A row for each product, or the one asked for; the most priced first. No price is read."""
    wish = wished_product(market, listings)

    def priced(listing: Listing) -> pd.DataFrame:
        rows, columns = identify(listing, market, wish), listing.place.columns
        closes = listing.sheet.text(columns.get("adjusted") or columns["close"])
        return rows.assign(is_priced=~is_blank(closes.loc[rows.index]))

    rows = pd.concat(map(priced, listings))
    products = rows.groupby(rows["product"].fillna("")).agg(
        first=("date", "min"),
        last=("date", "max"),
        priced=("is_priced", "sum"),
        months=("contract", _months),
    )
    return products.sort_values("priced", ascending=False, kind="stable")


def _months(contracts: pd.Series) -> str:
    months = [str(month) for month in sorted(contracts.unique())]
    if len(months) <= _MONTHS_SHOWN:
        return " ".join(months)
    return f"{' '.join(months[: _MONTHS_SHOWN - 1])} ... {months[-1]} ({len(months)})"


def _read_product(listings: Sequence[Listing], market: Market, path: Path) -> Contracts:
    """The one asked for, or else the one with the most prices."""
    if not (market.ticker or market.contract_root):
        products = _describe_products(listings, market).index
        market = market.model_copy(update={"ticker": next(filter(None, products), None)})
    return read_contracts(listings, market, path)


def _print_products(listings: Sequence[Listing], market: Market) -> None:
    products = _describe_products(listings, market)
    print_rows(
        ["product", "first", "last", "prices", "delivery months"],
        [
            [row.Index or "(unnamed)", row.first.date(), row.last.date(), row.priced, row.months]
            for row in products.itertuples()
        ],
    )
