"""What the readers' errors share: the place in the file, and the words for common faults."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Final

from assets.errors import SourceError
from assets.files.delimited import ASSUMED_ENCODING

ADD_CELLS: Final = "Add what is missing"
QUOTE_CELLS: Final = "Quote any value that holds a separator"
COPY_AGAIN: Final = "It has no line end either, so the copy seems cut off. Copy the file again"


def line_word(facts: Mapping[str, str]) -> str:
    """A text has lines, and a workbook or a Parquet file has rows."""
    return "line" if facts.get("Format", "text").startswith("text") else "row"


def located_error(
    path: Path, facts: Mapping[str, str], problem: str, line: int | None
) -> SourceError:
    if facts.get("Encoding") == ASSUMED_ENCODING and not problem.isascii():
        problem += " The file is not UTF-8: if this text is garbled, set encoding."
    place = "" if line is None else f", {line_word(facts)} {line}"
    return SourceError(f"{path}{place}: {problem}")


def misaligned(cells: Sequence[str], separator: str, names: int, remedy: str) -> str:
    text = separator.join(cells)[:80]
    return f"{text!r} has {len(cells)} cells under {names} column names. {remedy}."


def listing(items: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(repr(item) if isinstance(item, str) else str(item) for item in items[:most])
    return shown + (f" and {len(items) - most:,} more" if len(items) > most else "")
