"""Reads the root and the delivery month out of a file name or a symbol."""

import re
from dataclasses import dataclass
from datetime import date

from riskmodels.futures.expiry import MONTH_CODES

NAME_EXAMPLES = "Write it like CLZ2009, Z2009 or 200912."

_MONTH_NAMES = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_CODE, _NAME = f"(?P<month>[{MONTH_CODES}])", f"(?P<month>{'|'.join(_MONTH_NAMES)})"
_ROOT = r"(?P<root>\d?[A-Z][A-Z0-9]*?)"
_YEAR = r"(?P<year>(?:19|20)?\d\d)"
_FULL_YEAR = r"(?P<year>(?:19|20)\d\d)"
_SPELLINGS = tuple(
    re.compile(rf"(?<![A-Z0-9]){spelling}(?![A-Z0-9])")
    for spelling in (
        rf"(?:{_ROOT}[ _-]?)??{_NAME}[ _-]?{_YEAR}",  # CL Dec 2009
        rf"(?:{_ROOT}[ _-]?)?{_CODE}{_YEAR}",  # CLZ2009, Z2014, CLZ26
        rf"(?:{_ROOT}[ _-])?{_CODE}[ _-]{_YEAR}",  # CL_Z_2009
        rf"{_FULL_YEAR}{_ROOT}?{_CODE}",  # 1982TYM
        rf"{_ROOT}{_FULL_YEAR}{_CODE}",  # CL2009Z
        rf"(?:{_ROOT}[ _-]?)?{_FULL_YEAR}[_-]?(?P<month>0[1-9]|1[0-2])(?:00)?(?![_-]\d)",  # 200912
        rf"{_ROOT}{_CODE}(?P<year>\d)",  # CLZ9
    )
)


@dataclass(frozen=True)
class ContractName:
    root: str | None
    month: int
    year: str
    """As written: four digits, or the last two or one."""

    def contract(self, first_priced: date) -> int:
        """The delivery month as YYYYMM. The first price settles a shortened year."""
        if len(self.year) == 4:
            return int(self.year) * 100 + self.month
        cycle = 10 ** len(self.year)
        earliest = first_priced.year - (0 if cycle == 10 else 50)
        return int(earliest + (int(self.year) - earliest) % cycle) * 100 + self.month


def parse_name(text: str) -> ContractName | None:
    for spelling in _SPELLINGS:
        if found := spelling.search(text.upper()):
            return ContractName(found["root"], _month(found["month"]), found["year"])
    return None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return (MONTH_CODES if len(text) == 1 else _MONTH_NAMES).index(text) + 1
