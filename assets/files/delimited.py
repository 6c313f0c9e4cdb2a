"""Text files: finds the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from assets.files import names
from assets.files.grid import Grid, UnreadableError, collect_cells
from assets.files.spellings import is_date

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# A tie goes to the earlier one: commas also occur inside numbers.
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_AS_CP1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_SAMPLE_LINES = 100
_CODE_PAGES = ("gb18030", "cp932", "cp950", "cp949", "cp1251")

ASSUMED_ENCODING = "cp1252 (assumed)"


def read_delimited(content: bytes, encoding: str | None, is_head: bool = False) -> Grid:
    text, encoding = _decode(content, encoding)
    if is_head:
        text = text[: max(text.rfind("\n"), text.rfind("\r"), 0)]
    text = _INVISIBLE.sub("", text).rstrip("\0")
    if "\0" in text:
        raise UnreadableError("this is not text, xlsx or Parquet. Save it as CSV, or set encoding.")
    if re.match(r'\s*(<(!doctype|html|\?xml|table)|\[?\s*\{\s*")', text, re.IGNORECASE):
        raise UnreadableError(
            "this is a web page, XML or JSON, as a failed download leaves. Export it as CSV."
        )
    sample = text[:1_000_000].splitlines()[:_SAMPLE_LINES]
    separator = max(_SEPARATORS, key=lambda candidate: _fit(sample, candidate))
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    facts = {"Format": "text", "Encoding": encoding, "Separator": _SEPARATORS[separator]}
    cells = collect_cells(numbered_rows(lines, separator))
    is_unended = len(cells) and not text.rstrip(" \t").endswith(("\n", "\r"))
    return Grid(cells, facts, separator, int(cells.index[-1]) if is_unended else None)


def _decode(content: bytes, given: str | None) -> tuple[str, str]:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or given or _unmarked_utf16(content[:200])
    try:
        return content.decode(encoding or "utf-8"), encoding or "utf-8"
    except UnicodeError as error:
        if encoding:
            raise UnreadableError(
                f"the text is not valid {encoding}. Export it again, or correct encoding."
            ) from error
    if page := _code_page(content[:10_000]):
        return content.decode(page, errors="replace"), page
    # Digits are the same in every code page, so a wrong one can spoil only the labels.
    # What is valid UTF-8 stays so: a file may have been added to by two programs.
    return content.decode(errors="surrogateescape").translate(_AS_CP1252), ASSUMED_ENCODING


def _code_page(start: bytes) -> str | None:
    """The one in which the most words, and at least two, are names of columns."""

    def known_words(page: str) -> int:
        words = set(re.findall(r"[^\W\da-zA-Z_]+", start.decode(page, errors="replace")))
        return sum(names.stem(word) in names.DATE or bool(names.field_of(word)) for word in words)

    best = max(_CODE_PAGES, key=known_words)
    return best if known_words(best) > 1 and not known_words("utf-8") else None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _fit(sample: list[str], separator: str) -> tuple[int, int]:
    """How many lines yield a date, then how many yield the same number of cells."""
    try:
        rows = [row for _, row in numbered_rows(sample, separator) if len(row) > 1]
    except UnreadableError:
        rows = [row for line in sample if len(row := line.split(separator)) > 1]
    dated = sum(any(is_date(cell.strip()) for cell in row[:20] + row[-1:]) for row in rows)
    if separator == " ":  # Spaces occur in any text, so they must find twice as many dates.
        return (dated // 2, 0) if dated > len(rows) / 2 else (0, 0)
    return dated, max(Counter(map(len, rows)).values(), default=0)


def numbered_rows(
    lines: Iterable[str], separator: str, first: int = 1
) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        lines = map(str.strip, lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    unclosed = "a quotation mark is not closed, or a cell is far too long. Mend the line."
    line = first
    try:
        for row in reader:
            following = first + reader.line_num
            if following > line + 1 and any(_swallows_rows(cell, separator) for cell in row):
                raise UnreadableError(unclosed, line)
            yield line, row
            line = following
    except csv.Error as error:
        raise UnreadableError(unclosed, line) from error


def _swallows_rows(cell: str, separator: str) -> bool:
    later_lines = cell.split("\n")[1:]
    return any(separator in line and re.search(r"\d\d", line) for line in later_lines)
