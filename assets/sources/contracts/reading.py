"""Reads one product's contracts out of a folder or a file that may hold many."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from assets.errors import SourceError, did_you_mean
from assets.files.endings import UnendedLine, unended_lines
from assets.files.intraday import read_daily_sheet
from assets.files.messages import listing as in_words
from assets.files.prices import read_rows, require_daily, require_one_bar_a_day
from assets.settings.markets import Market
from assets.sources.contracts.listings import Listing, Quoted, list_contracts
from assets.sources.contracts.names import MONTHS_TRADED_PAST_DELIVERY, parse_name
from riskmodels.futures.delivery import month_number

_DATA_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".gz",
    ".parquet",
    ".xlsx",
    ".xls",
    ".json",
}
_LONGEST_PAUSE = np.timedelta64(31, "D")
"""After a longer one, a name with a shortened year may have passed to another contract."""


@dataclass(frozen=True)
class Contracts:
    rows: pd.DataFrame
    """Date, contract and label, then close and whichever other fields the files have."""
    product: str | None
    named_root: str | None
    """The root in the contracts' names."""
    rule_root: str | None
    """The same, where it may be that of a US exchange."""
    columns: dict[str, str]
    unended: list[UnendedLine]


def list_path(path: Path, market: Market, but: Path | None = None) -> list[Listing]:
    """A file that cannot be read stops nothing, if its name is that of another product."""
    files = _data_files(path, but) if path.is_dir() else [path]
    listings, faults = [], {}
    for file in files:
        try:
            listings += list_contracts(read_daily_sheet(file, market), market)
        except SourceError as error:
            faults[file] = error
    wish = wished_product(market, listings)
    is_by_file = any(
        wish in one.products for each in listings if not each.is_by_row for one in each.lines
    )
    for file, fault in faults.items():
        roots = Quoted(file.name, name=parse_name(file.name)).products
        if not (is_by_file and roots) or wish in roots:
            raise fault
    return listings


def set_aside(listings: Sequence[Listing]) -> str | None:
    counts: Counter[str] = Counter()
    for listing in listings:
        for quoted, lines in listing.lines.items():
            if quoted.kind:
                counts[quoted.kind] += len(lines)
    return ", ".join(f"{count:,} of {kind}" for kind, count in counts.most_common()) or None


def identify(listing: Listing, market: Market, wish: str | None = None) -> pd.DataFrame:
    """The date, label, product and contract of each outright's line; of one product if wished."""
    chosen = {
        quoted: lines
        for quoted, lines in listing.lines.items()
        if quoted.name and (wish is None or wish in quoted.products)
    }
    columns = ["label", "product", "root", "is_in_digits", "contract"]
    if not chosen:
        return pd.DataFrame(columns=[*columns, "date"])
    every = pd.Index(np.concatenate(list(chosen.values()))).sort_values()
    days = listing.sheet.sessions(market, every).days
    found, runs = [], []
    for quoted, lines in chosen.items():
        assert quoted.name is not None
        own = days.loc[lines].sort_values(kind="stable")
        pauses = np.flatnonzero(np.diff(own.to_numpy()) > _LONGEST_PAUSE) + 1
        for start, run in zip([0, *pauses], np.split(own.index.to_numpy(), pauses), strict=True):
            first = own.iloc[start].date()
            name = quoted.name.settled(first)
            product = quoted.product or name.root
            if wish in (None, product, name.root):
                found.append(
                    (quoted.label, product, name.root, name.is_in_digits, name.contract(first))
                )
                runs.append(run)
    rows = pd.DataFrame(found, columns=columns).iloc[np.repeat(range(len(runs)), [*map(len, runs)])]
    rows = rows.set_axis(np.concatenate(runs or [every[:0]])).sort_index()
    return rows.assign(date=days.loc[rows.index])


def read_contracts(listings: Sequence[Listing], market: Market, path: Path) -> Contracts:
    wish = wished_product(market, listings)
    named = [(one, rows) for one in listings if len(rows := identify(one, market, wish))]
    if not named:
        aside = set_aside(listings)
        raise SourceError(
            f"{path} holds no outright contract{f' of {wish}' if wish else ''}"
            f"{f' (rows set aside: {aside})' if aside else ''}. Export the single contracts."
        )
    every = pd.concat(rows for _, rows in named)
    products, roots = (sorted(every[key].dropna().unique()) for key in ("product", "root"))
    if len(products) > 1 or len(roots) > 1:
        words = products if len(products) > 1 else roots
        shown = in_words(words).replace("'", "")
        hint = (
            f" There is no {market.ticker!r}; {did_you_mean(market.ticker, words)}"
            if market.ticker
            else ""
        )
        raise SourceError(f"{path} holds contracts of {shown}. Set ticker to one.{hint}")
    product, root = next(iter(products), None), next(iter(roots), None)
    is_named_inside = product and any(listing.is_by_row for listing, _ in named)
    if is_named_inside and not wish and (market.ticker or "").isalnum():
        raise SourceError(f"{path} holds {product}, and no {market.ticker!r}. Set ticker to it.")
    rule_root = None if every["is_in_digits"].any() else root
    frames = []
    unended: list[UnendedLine] = []
    for listing, rows in named:
        prices, columns = _read_prices(listing, rows, market, rule_root or product)
        frames.append(prices[["label", "contract", *columns]])
        unended += unended_lines(listing.sheet, prices, columns["close"])
    return Contracts(pd.concat(frames), product, root, rule_root, columns, unended)


def wished_product(market: Market, listings: Sequence[Listing]) -> str | None:
    """The product asked for, if the files have it."""
    known = {word for listing in listings for quoted in listing.lines for word in quoted.products}
    wishes = (market.ticker, market.contract_root, market.symbol)
    return next((wish.upper() for wish in wishes if wish and wish.upper() in known), None)


def _read_prices(
    listing: Listing, named: pd.DataFrame, market: Market, root: str | None
) -> tuple[pd.DataFrame, dict[str, str]]:
    sheet = listing.sheet
    rows, columns = read_rows(sheet, replace(listing.place, lines=named.index), market, root)
    if "unadjusted" in listing.place.columns and not rows["unadjusted"].equals(rows["close"]):
        raise sheet.error(
            f"{columns['close']!r} is adjusted, so it holds no contract's own prices. For a "
            'continuous series, use source = "file".'
        )
    rows = rows.join(named[["label", "contract"]])
    if np.sign(rows.groupby("contract")["date"].diff().dt.days).sum() < 0:
        rows = rows[::-1]  # Of two rows for one date the later is used, which here stands first.
    priced = rows[rows["close"].notna()]
    if priced.empty:
        whose = f" for {root}" if listing.is_by_row and root else ""
        raise sheet.error(f"column {columns['close']!r} holds no prices{whose}. Check the export.")
    for problem in _contradictions(priced):
        raise sheet.error(*problem)
    repeated = priced["contract"][priced.duplicated(["date", "contract"])]
    for _, own in priced[priced["contract"].isin(repeated)].groupby("contract"):
        require_one_bar_a_day(sheet, own)
        # Too many for corrections, however short the file.
        if listing.is_by_row and (own.groupby("date")["close"].nunique() > 1).mean() > 0.5:
            raise sheet.error(
                f"{own['label'].iloc[0]!r} has several prices on most dates, and no known column "
                "tells options or spreads from it. Export only the outright contracts.",
                own.index[0],
            )
    require_daily(sheet, priced["date"])
    return rows, columns


def _contradictions(priced: pd.DataFrame) -> Iterator[tuple[str, int | None]]:
    key = ["date", "contract"]
    distinct = priced.drop_duplicates([*key, "close"])
    distinct = distinct[
        ~distinct.assign(label=distinct["label"].str.upper()).duplicated([*key, "label"])
    ]
    for line, row in distinct[distinct.duplicated(key)].iterrows():
        other = distinct["label"][distinct[key].eq(row[key]).all(axis=1)].iloc[0]
        yield (
            f"{other!r} and {row['label']!r} both read as {_in_words(row['contract'])}, "
            "at different prices. Export only the monthly outright contracts.",
            line,
        )
    for contract, last in priced.groupby("contract")["date"].max().items():
        overrun = month_number(last.year * 100 + last.month) - month_number(contract)
        if overrun > MONTHS_TRADED_PAST_DELIVERY:
            yield (
                f"a contract is named for delivery in {_in_words(contract)} but has prices to "
                f"{last:%Y-%m-%d}. Correct the name or, for a continuous series, use "
                'source = "file".',
                None,
            )


def _in_words(contract: int) -> str:
    return f"{contract // 100}-{contract % 100:02}"


def _data_files(folder: Path, but: Path | None) -> list[Path]:
    try:
        files = [
            file
            for file in sorted(folder.iterdir())
            if file.suffix.lower() in _DATA_SUFFIXES
            and not file.name.lower().startswith((".", "~$", "readme"))
            and not (but and file.resolve() == but.resolve())
        ]
    except OSError as error:
        raise SourceError(f"Cannot read {folder}: {error.strerror}. Check the path.") from error
    if not files:
        raise SourceError(f"{folder} holds no price files. Put a file per contract in it.")
    return files
