"""Reads the market, the contract or the sector that a limit or a scenario names."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from assets.errors import did_you_mean
from assets.settings.markets import Market
from riskmodels.books.targets import DECADE, Target
from riskmodels.futures.expiry import MONTH_CODES

if TYPE_CHECKING:
    from assets.settings.schema import Settings

_TERMINAL_TICKER = re.compile(r"(?i)([A-Z]+) ?[1-9] (?:comdty|index|curncy)")


def target_of(name: str, settings: "Settings", sectors: tuple[str, ...] = ()) -> Target:
    """`ValueError` gives the nearest valid name, which may be one of `sectors`."""
    from assets.sources.contracts.names import parse_symbol  # The sources import the settings.

    if name in settings.symbols:
        return Target(name, name)
    roots = {root: market for market in settings.markets if (root := root_of(market))}
    prefix, _, rest = name.rpartition(" ")
    code = parse_symbol(rest if prefix in settings.market_symbols else name.lstrip("/"))
    if code is None:
        kinds = "market, sector or contract" if sectors else "market or contract"
        year = re.search(r"\d+$", name)
        codes = [f"{root}{m}{year[0]}" for root in roots for m in MONTH_CODES] if year else []
        hint = did_you_mean(name, [*settings.symbols, *sectors, *codes])
        if name.upper() in roots:
            hint = f"did you mean {roots[name.upper()].symbol!r}?"
        raise ValueError(f"unknown {kinds} {name!r}; {hint}")
    month = f"{MONTH_CODES[code.month - 1]}{code.year}"
    market = prefix if prefix in settings.market_symbols else _market(code.root, month, settings)
    contract = code.contract(settings.start)
    return Target(name, market, contract % DECADE if len(code.year) == 1 else contract)


def sector_targets(name: str, settings: "Settings") -> tuple[Target, ...]:
    """Empty if there is no such sector."""
    own = [market for market in settings.markets if (market.sector or "").lower() == name.lower()]
    return tuple(Target(name, market.symbol) for market in own)


def root_of(market: Market, name: str = "") -> str | None:
    """The exchange's root. `name` is what the source calls the market, once that is known."""
    from assets.sources.splice_names import splice_name

    if market.contract_root:
        return market.contract_root.upper()
    if market.source == "contracts":
        return (name or market.ticker or "").upper() or None
    for hint in filter(None, (market.ticker, name, Path(market.path or "").stem)):
        if splice := splice_name(hint):
            terminal = _TERMINAL_TICKER.fullmatch(hint)
            return splice.root or (terminal[1].upper() if terminal else None)
    return None


def _market(root: str | None, month: str, settings: "Settings") -> str:
    written = f"{root or ''}{month}"
    own = [m for m in settings.markets if root and root in (root_of(m), m.symbol.upper())]
    own = [market for market in own if market.contract_root] or own
    if len(own) == 1:
        return own[0].symbol
    if own:
        choices = " or ".join(f"'{market.symbol} {month}'" for market in own)
        raise ValueError(f"the contract {written} could be in several markets; write {choices}")
    known = [f"{root_of(m) or m.symbol + ' '}{month}" for m in settings.markets]
    known = [code for code in known if code[0] == written[0]] or known
    raise ValueError(
        f"unknown contract {written!r}, since no market has that contract_root; "
        f"{did_you_mean(written, known)}"
    )
