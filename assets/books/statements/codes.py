"""Reads what a broker calls a future or an option: its root, month, strike and expiry."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Final, NamedTuple

from assets.files.spellings import month_named
from assets.sources.contracts.months import parse_month
from assets.sources.contracts.names import ContractName, derivative_kind, parse_name
from assets.sources.splice_names import terminal_root
from riskmodels.futures.expiry import MONTH_CODES
from riskmodels.futures.specifications import SPECIFICATIONS

_OPTION_ROOTS: Final = (
    {"LO": "CL", "ON": "NG", "LN": "NG", "LNE": "NG", "OH": "HO", "OB": "RB", "BZO": "BZ"}
    | {"OG": "GC", "SO": "SI", "HXE": "HG", "PO": "PL", "PAO": "PA", "OKE": "KE", "EUU": "6E"}
    | {f"O{root}": root for root in ("ZC", "ZW", "ZO", "ZS", "ZM", "ZL", "ZN", "ZB")}
)
_MONTH = (
    "JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?"
    "|SEP(?:T|TEMBER)?|OCT(?:OBER)?|NOV(?:EMBER)?|DEC(?:EMBER)?"
)
_YEAR, _STRIKE = r"(?P<year>(?:20)?\d\d)\b", r"\$?(?P<strike>\d[\d,]*(?:\.\d+)?)"
_RIGHT = r"(?P<right>CALL|PUT|C|P)S?"
_NOT_A_YEAR = "".join(f"(?<!{name[:3]} )" for name in _MONTH.split("|"))
_SHARE_OPTION = re.compile(r"\b([A-Z]{1,6}) ?\d\d[01]\d[0-3]\d([CP])\d+")
_OPTIONS = tuple(
    map(
        re.compile,
        (
            rf"(?<=\d)[ _]?(?P<right>[CP])(?P<coded>){_STRIKE}$",  # LOZ4 C7500
            rf"(?<=[\d ]){_RIGHT} (?:@ ?)?{_STRIKE}$",  # CLZ4C 75
            rf"(?<= ){_NOT_A_YEAR}{_STRIKE} ?{_RIGHT}\b",  # CL DEC2024 75 C
            rf"\b(?P<right>CALL|PUT)\b(?P<rest>.*) {_NOT_A_YEAR}{_STRIKE}$",  # CALL DEC 24 CL 75
            r"\b(?P<right>CALL|PUT)S?\b",
        ),
    )
)
_DAYS = (
    re.compile(rf"\b(?P<day>\d\d?)[ -]?(?P<month>{_MONTH})[ -]?{_YEAR}"),
    re.compile(rf"\b(?P<month>{_MONTH}) ?(?P<day>\d\d?)(?: ?'|, ?| (?=20\d\d\b)){_YEAR}"),
    re.compile(r"\b(?P<year>20\d\d)-?(?P<month>[01]\d)-?(?P<day>[0-3]\d)\b"),
)
_MONTH_WORD = re.compile(
    rf"\b(?:(?:{_MONTH})[ -]?'?(?:20)?\d\d|20\d\d-?[01]\d|[{MONTH_CODES}](?:20\d)?\d\d?)\b"
)
_STRIP = re.compile(r"(?i)\b[QH][1-4]\W+\d\d|\d\d\W*[QH][1-4]$")
"""Q1 25 is a quarter, and not August of a year that ends in 1."""
_SLASHED = re.compile(rf"(?<![A-Z0-9])/([A-Z0-9]+?[{MONTH_CODES}]\d\d?)\b")
_VENUE = "NYMEX|COMEX|CBOT|CME|GLOBEX|ICE|NYBOT|ECBOT|NYM|CMX|CBT|NYB|X(?:NYM|CEC|CBT|CME)"
_FILLER = re.compile(
    rf"(?:^|[ :.@(,]+)(?:{_VENUE}|COMDTY|INDEX|CURNCY|FUT(?:R|URES?)?|FOP|OPT(?:ION)?S?)\b[:)]?"
)


class Code(NamedTuple):
    root: str | None = None
    """Or the market's name: all that is left of the text."""
    month: ContractName | None = None
    expiry: date | None = None
    option_type: str | None = None
    strike: float | None = None
    is_strike_coded: bool = False
    """Exchanges leave out the decimal point: C7500 is a call at 75."""
    is_share_option: bool = False
    is_spread: bool = False


@lru_cache(maxsize=2**16)
def parse_code(text: str) -> Code:
    text = " ".join(unicodedata.normalize("NFKC", text).upper().split())
    text = re.sub(r"(?<=[A-Z] )(0[1-9]|1[0-2])[-/](\d\d)$", r"20\2\1", text)  # CL 12-24
    if found := _SHARE_OPTION.search(text):
        return Code(found[1], option_type=_right(found[2]), is_share_option=True)
    text = _FILLER.sub(" ", text).strip()
    found = next(filter(None, (spelling.search(text) for spelling in _OPTIONS)), None)
    if found is None:
        return _future(text)
    parts = found.groupdict()
    rest = f"{text[: found.start()]} {parts.get('rest', '')} {text[found.end() :]}"
    strike = parts.get("strike")
    return _future(" ".join(rest.split()))._replace(
        option_type=_right(found["right"]),
        strike=float(strike.replace(",", "")) if strike else None,
        is_strike_coded="coded" in parts and "." not in str(strike),
    )


@lru_cache(maxsize=2**12)
def parse_month_cell(text: str) -> Code:
    """A column of months may hold DEC 24 or 202412, or whole codes."""
    if _STRIP.search(text):
        return Code()
    try:
        month = None if derivative_kind(text) else parse_month(text, None, "", is_expiry=False)
    except ValueError:
        return Code()
    return Code(month=month) if month and month.root is None else parse_code(text)


def exchange_root(code: Code, is_option: bool = False) -> str | None:
    """The root among the specifications that a code stands for, if any."""
    if code.root is None or (code.month and code.month.is_in_digits):
        return None
    if code.root in SPECIFICATIONS:
        return code.root
    if is_option and code.root in _OPTION_ROOTS:
        return _OPTION_ROOTS[code.root]
    # With no month, C and W are shares.
    return terminal_root(code.root) if code.month or code.expiry else None


def _right(word: str) -> str:
    return "call" if word.startswith("C") else "put"


def _future(text: str) -> Code:
    expiry, text = _without_day(text)
    if expiry:  # The option's class, as in CL (LO).
        text = re.sub(r"(?<=\w) \([A-Z][A-Z0-9]{1,3}\)$", "", text)
    if slashed := list(filter(None, map(parse_name, _SLASHED.findall(text)))):
        is_spread = len({name.month for name in slashed}) > 1
        return Code(slashed[0].root, slashed[0], expiry, is_spread=is_spread)
    text = text.lstrip("./@")
    if derivative_kind(text) == "spreads":
        return Code(text, is_spread=True)
    if (found := _MONTH_WORD.search(text)) and (month := _month_alone(found[0])):
        rest = f"{text[: found.start()]} {text[found.end() :]}".strip(" ,-_()")
        inner = _one_word(rest)
        return Code(inner.root if inner else " ".join(rest.split()) or None, month, expiry)
    name = _one_word(text)
    return Code(name.root, name, expiry) if name else Code(text or None, expiry=expiry)


def _month_alone(text: str) -> ContractName | None:
    return parse_month(text, None, "", is_expiry=False)


def _one_word(text: str) -> ContractName | None:
    return None if " " in text else parse_name(text)


def _without_day(text: str) -> tuple[date | None, str]:
    for spelling in _DAYS:
        if found := spelling.search(text):
            month = int(found["month"]) if found["month"].isdigit() else month_named(found["month"])
            try:
                day = date(2000 + int(found["year"]) % 100, month or 0, int(found["day"]))
            except ValueError:
                continue
            return day, f"{text[: found.start()]} {text[found.end() :]}".strip()
    return None, text
