"""A column of numbers, with whatever signs and marks people put on them."""

import re
from collections.abc import Callable
from typing import Final

import numpy as np
import pandas as pd
import pyarrow as pa

from assets.files.grid import UnreadableError
from assets.files.quotes import QUOTE

AMBIGUOUS: Final = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
"""A thousand or so in one country, and little more than one in another."""

_DASH = "[-\u2013\u2014\u2212]"
_BLANK = (
    rf"(?i:|\.{{1,3}}|[$€£]? ?{_DASH}{{1,6}}|null|none|-?nan|<na>|n[./]?[ad]\.?|\\n|#n/a.*|#nv)"
)
_PLAIN = r"-?\d+(?:\.\d+)?"
_CURRENCY = (
    r"(?:US|[ACRS]|NZ|HK)?[$€£¥₹₩₽¢]|zł|kr\.?|円|元"
    r"|USD|EUR|GB[PpX]|JPY|CHF|[CA][AU]D|NZD|CNY|HKD|SGD|[SND][EOK]K|PLN|INR|BRL|ZAR"
)
_SUFFIXES = {"K": 1e3, "k": 1e3, "M": 1e6, "B": 1e9}
_THIRTY_SECONDS = r"\d{2,3}'[0-3]\d\d?"
_LOOSE = re.compile(
    rf"(?:{_CURRENCY}|[-+\u2212( ])*[.,]?\d[\d.,'\u2019\s]*(?:[eE][-+]?\d+)?"
    rf"(?:{_CURRENCY}|[-)%KkMB\s])*|{QUOTE}"
)


def _grammar(decimal: str) -> str:
    point, marks = re.escape(decimal), "[ '" + ("," if decimal == "." else ".") + "]"
    grouped = rf"[1-9]\d{{0,2}}(?:{marks}\d{{3}})+"
    if decimal == ".":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # Lakhs and crores.
    digits = rf"(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?"
    return rf"[-+]?(?:{digits}|(?i:inf|infinity))"


def looks_numeric(text: str) -> bool:
    """A quick test for telling data from labels. `parse_numbers` is the strict one."""
    return len(text) < 50 and _LOOSE.fullmatch(text) is not None


def is_blank(cells: pd.Series) -> pd.Series:
    return cells.str.fullmatch(_BLANK)


def decimal_marks(cells: pd.Series) -> set[str]:
    """The decimal marks that some value here can only be read with."""
    digits = _undress(cells)[0]
    point, comma = (digits.str.fullmatch(_grammar(mark)) for mark in ".,")
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def parse_numbers(
    cells: pd.Series,
    decimal: str | None,
    file_decimal: Callable[[], str | None],
    percent: float | None = None,
) -> pd.Series:
    """`file_decimal` is asked only if some value can be read in two ways."""
    if decimal == "." and (numbers := _read_by_arrow(cells)) is not None:
        return numbers
    filled = cells[~is_blank(cells)]
    plain = decimal != "," and filled.str.fullmatch(_PLAIN).all()
    if plain and (decimal or not filled.str.fullmatch(AMBIGUOUS).any() or file_decimal() == "."):
        return filled.astype(float).reindex(cells.index)
    digits, suffix = _undress(filled)
    fits = {mark: digits.str.fullmatch(_grammar(mark)) for mark in ".,"}
    scales = {"": 1.0, "%": np.nan if percent is None else percent, **_SUFFIXES}
    scale = suffix.map(scales).astype(float)
    if not decimal and len(digits) and digits.str.fullmatch(_THIRTY_SECONDS).all():
        _refuse(filled, scale.notna(), "looks like a price in 32nds. Export decimal prices.")
    unreadable = ~(fits["."] | fits[","]) | scale.isna()
    _refuse(filled, unreadable, "is not a number. Mend the cell, or leave it empty.")
    two_ways = digits.str.fullmatch(AMBIGUOUS)
    mark = decimal
    if mark is None and two_ways.any():
        mark = file_decimal() or _mark_left_by_millions(digits)
    if mark is None:
        _refuse(
            filled,
            two_ways,
            "has a decimal mark or a thousands mark, and the file does not settle which. Set "
            'decimal = "." or decimal = ",".',
        )
        mark = max(fits, key=lambda candidate: fits[candidate].sum())
    _refuse(
        filled, ~fits[mark], f"does not fit the decimal mark {mark!r}. Mend it, or set decimal."
    )
    bare = digits.str.replace("[ ',]" if mark == "." else "[ '.]", "", regex=True)
    return (bare.str.replace(",", ".").astype(float) * scale).reindex(cells.index)


def _read_by_arrow(cells: pd.Series) -> pd.Series | None:
    """Many times faster, for a column of nothing but finite numbers and empty cells."""
    try:
        numbers = pa.array(cells.mask(cells.eq(""))).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    values = pd.Series(numbers.to_numpy(zero_copy_only=False), cells.index, name=cells.name)
    return values if np.isfinite(values).sum() == len(values) - numbers.null_count else None


def _mark_left_by_millions(digits: pd.Series) -> str | None:
    """1.095.972 shows its own column's thousands mark, even where the other columns disagree."""
    marks = decimal_marks(digits[digits.str.contains(r"[.,]\d{3}[.,]")])
    return marks.pop() if len(marks) == 1 else None


def _undress(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The signed digits, and the K, M, B or % that follows them."""
    if cells.str.fullmatch(r"-?[0-9.,]*").all():
        return cells, pd.Series("", cells.index, dtype=cells.dtype)
    text = cells if cells.str.isascii().all() else cells.str.normalize("NFKC")
    for pattern, replacement in (
        ("[\u2212\u2012\u2013]", "-"),
        ("\u2019", "'"),
        (r"^'", ""),
        (rf"^([-+(]?) *(?:{_CURRENCY}) *", r"\1"),
        (rf" *(?:{_CURRENCY})(\)?)$", r"\1"),
        (r"^\( *([\d.,].*?) *\)$", r"-\1"),
        (r"^([\d.,].*?) ?-$", r"-\1"),
        (r"^- +", "-"),
    ):
        text = text.str.replace(pattern, replacement, regex=True)
    suffixed = text.str.contains(r"\d ?[KkMB%]$")
    return text.mask(suffixed, text.str[:-1].str.rstrip()), text.str[-1:].where(suffixed, "")


def _refuse(cells: pd.Series, faulty: pd.Series, problem: str) -> None:
    if faulty.any():
        line = faulty.idxmax()
        raise UnreadableError(f"{cells[line][:60]!r} in column {cells.name!r} {problem}", line)
