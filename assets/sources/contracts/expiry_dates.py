"""Reads a user's file of last trade and first notice dates."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from assets.files import Sheet, read_sheet
from assets.files.dates import parse_dates
from assets.files.grid import UnreadableError
from assets.files.numbers import is_blank
from assets.settings.file_options import FileOptions
from assets.settings.markets import Market
from assets.sources.contracts.names import NAME_EXAMPLES, parse_name

_LAST_TRADE = ("last_trade", "last_trade_date", "last_trading_day", "expiry", "expiration")
_FIRST_NOTICE = ("first_notice", "first_notice_date", "first_notice_day")


def read_expiries(path: Path, market: Market, roots: Sequence[str | None]) -> dict[int, date]:
    """The earlier of each contract's two dates."""
    dates = read_contract_dates(path, market, roots)
    return {contract: min(notice or last, last) for contract, (notice, last) in dates.items()}


def read_contract_dates(
    path: Path, market: Market, roots: Sequence[str | None]
) -> dict[int, tuple[date | None, date]]:
    """First notice and last trade by contract, for the first of `roots` that the file lists."""
    sheet = read_sheet(path)
    names = sheet.text(sheet.find("contract", "symbol", "ticker") or "contract")
    last_trade = sheet.dates(sheet.find(*_LAST_TRADE) or _LAST_TRADE[0]).dt.date
    first_notice = _first_notices(sheet)
    by_root: dict[str | None, dict[int, tuple[date | None, date]]] = defaultdict(dict)
    for line, text, last in zip(names.index, names, last_trade, strict=True):
        name = parse_name(text)
        if name is None:
            raise sheet.error(f"{text!r} names no delivery month. {NAME_EXAMPLES}", line)
        by_root[name.settled(last).root][name.contract(last)] = (first_notice.get(line), last)
    for root in (*roots, None):
        if root in by_root:
            return by_root[root]
    if len(by_root) == 1 and not any(roots):
        return by_root.popitem()[1]
    raise sheet.error(
        f"it has dates for {', '.join(map(str, by_root))}. Set {market.symbol}'s contract_root to "
        "one of them."
    )


def _first_notices(sheet: Sheet) -> dict[int, date]:
    """By line. Cash-settled contracts have none."""
    column = sheet.find(*_FIRST_NOTICE)
    if column is None or (blank := is_blank(sheet.text(column))).all():
        return {}
    try:
        days = parse_dates(sheet.text(column)[~blank], FileOptions()).days
    except UnreadableError as error:
        raise sheet.error(str(error), error.line) from error
    return dict(zip(days.index, days.dt.date, strict=True))
