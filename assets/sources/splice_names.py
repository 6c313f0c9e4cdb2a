"""Recognises the names that vendors give to a series spliced from futures contracts."""

import re
from typing import Final, NamedTuple
from urllib.parse import unquote

from riskmodels.futures.expiry import MONTH_CODES


class SpliceName(NamedTuple):
    root: str | None
    """The US exchange's own root; None for a product known to trade elsewhere."""
    is_yahoo: bool = False


_START, _END = r"(?<![A-Za-z0-9])", r"(?![A-Za-z0-9])"
_YAHOO = re.compile(rf"{_START}([A-Z0-9]{{1,4}})=F{_END}", re.IGNORECASE)
_TRADINGVIEW = re.compile(
    rf"{_START}(?:([A-Z]+)(?:_MINI)?(?:(?:_DLY?)?:|_DLY?_))?([A-Z0-9]+?)[1-9]!", re.IGNORECASE
)
# CLZ4 Comdty is one contract, and AS51 Index is no future.
_BLOOMBERG = re.compile(
    rf"{_START}([A-Z][ _]|[A-Z]{{2}}(?![{MONTH_CODES}])[A-Z]?)"
    rf"(?:[1-9]|[1-9]\d(?=[ _]?COMDTY))[ _]?(COMDTY|INDEX|CURNCY){_END}",
    re.IGNORECASE,
)
_REUTERS = re.compile(rf"{_START}([A-Z]{{1,4}})c[1-9]\d?{_END}")

_RULED_EXCHANGES: Final = {"NYMEX", "COMEX", "CBOT", "CME", "ICEUS", "ICEEUR"}
_TERMINAL_ROOTS: Final = (
    {"C": "ZC", "W": "ZW", "KW": "KE", "O": "ZO", "S": "ZS", "SM": "ZM", "BO": "ZL"}
    | {"LC": "LE", "LH": "HE", "FC": "GF", "TY": "ZN", "US": "ZB"}
    | {root: root for root in ("CL", "NG", "HO", "GC", "SI", "HG", "PL", "PA")}
    | {root: root for root in ("SB", "KC", "CC", "CT")}
)
_BLOOMBERG_ROOTS: Final = {
    "COMDTY": _TERMINAL_ROOTS | {"CO": "BZ", "XB": "RB"},
    "INDEX": {"ES": "ES", "NQ": "NQ"},
    "CURNCY": {"DX": "DX", "EC": "6E"},
}
_REUTERS_ROOTS: Final = (
    _TERMINAL_ROOTS | {"LCO": "BZ", "URO": "6E"} | {root: root for root in ("RB", "ES", "NQ", "DX")}
)


def terminal_root(code: str) -> str | None:
    """The exchange's root for Bloomberg's or Reuters' own, such as ZC for C."""
    return _BLOOMBERG_ROOTS["COMDTY"].get(code) or _REUTERS_ROOTS.get(code)


def splice_name(text: str | None) -> SpliceName | None:
    """From a ticker or a file's name that holds CL=F, CL1!, CL1 Comdty or CLc1."""
    text = unquote(text or "")
    if found := _YAHOO.search(text):
        return SpliceName(found[1].upper(), is_yahoo=True)
    if found := _TRADINGVIEW.search(text):
        exchange, root = (part.upper() for part in found.groups(""))
        # Exchanges share roots: RB is gasoline in New York and rebar in Shanghai.
        is_ruled = not exchange or exchange in _RULED_EXCHANGES
        return SpliceName({"BRN": "BZ"}.get(root, root) if is_ruled else None)
    if found := _BLOOMBERG.search(text):
        return SpliceName(_BLOOMBERG_ROOTS[found[2].upper()].get(found[1].upper().strip(" _")))
    if found := _REUTERS.search(text):
        return SpliceName(_REUTERS_ROOTS.get(found[1]))
    return None
