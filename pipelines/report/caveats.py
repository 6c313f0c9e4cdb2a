"""What to know about the data behind a result, wherever that result appears."""

from collections import defaultdict
from collections.abc import Iterable

from duckdb import DuckDBPyConnection as Connection

from pipelines.report.blocks import Block, Cell, Note

_TAGS = {
    "Synthetic": "synthetic",
    "Sample data": "sample",
    "Derived": "derived",
    "splice": "splice",
}
_OTHER_TAG = "caveat"
_MOST_NAMED = 6


class Caveats:
    """markets.caveat, sentence by sentence. A book has those of the markets that it has held."""

    def __init__(self, warehouse: Connection) -> None:
        self._sentences: dict[str, dict[str, None]] = defaultdict(dict)
        self._names = dict(warehouse.sql("SELECT symbol, name FROM markets").fetchall())
        for symbol, caveat in warehouse.sql("""
            SELECT symbol, caveat FROM markets WHERE caveat <> ''
            UNION
            SELECT p.symbol, 'Among its members: ' || caveat
            FROM book_positions p JOIN markets m ON m.symbol = member WHERE caveat <> ''
            ORDER BY ALL
        """).fetchall():
            for sentence in caveat.replace("Among its members: ", "").split(". "):
                self._sentences[symbol][sentence.rstrip(".")] = None

    def name(self, symbol: str) -> str:
        return self._names.get(symbol) or symbol

    def cell(self, symbol: str, *more_tags: str) -> Cell:
        """The name, and after it the symbol that commands and settings use, if that says more."""
        name = self.name(symbol)
        is_plain = name.casefold().replace("_", " ") == symbol.casefold().replace("_", " ")
        tags = dict.fromkeys(map(_tag, self._sentences[symbol]))
        return Cell(name, "" if is_plain else symbol, [*more_tags, *tags])

    def label(self, symbol: str) -> str:
        """For a selector, where two markets of one name have to stay apart."""
        cell = self.cell(symbol)
        return cell.text + f" ({cell.detail})" * bool(cell.detail)

    def notes(self, symbols: Iterable[str]) -> list[Block]:
        distinct = sorted(set(symbols))
        affected = defaultdict(list)
        for symbol in distinct:
            for sentence in self._sentences[symbol]:
                affected[sentence].append(symbol)
        parts = [f"{_named(some, distinct)}: {text}." for text, some in affected.items()]
        return [Note("\n".join(parts), "caveat")] if parts else []


def _tag(sentence: str) -> str:
    return next((tag for words, tag in _TAGS.items() if words in sentence), _OTHER_TAG)


def _named(symbols: list[str], among: list[str]) -> str:
    if len(symbols) == len(among) > _MOST_NAMED:
        return f"All {len(among)} series"
    return ", ".join(symbols)
