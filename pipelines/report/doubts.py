"""Which of the latest figures are incomplete or stale, why, and what mends them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from pipelines.health.books import STALE_BOOKS
from pipelines.report.blocks import Block, Cell, Items
from pipelines.report.firm import BookFigures, Rows
from riskmodels.conventions import OK
from riskmodels.statuses import NO_POSITIONS, remarks_with

INCOMPLETE, STALE, _OLD_POSITIONS, _NO_FIGURE = "incomplete", "stale", "old positions", "no figure"
_CODES = {INCOMPLETE: "incomplete", STALE: "stale_figure"}
_REMEDIES = {
    STALE: "Supply what is late, then run `tailmill nightly`",
    _OLD_POSITIONS: "Add any later statement, then run `tailmill nightly`",
}
_LONGEST_BREAK_DAYS, _MOST_SHOWN = 5, 3

_LATEST = "SELECT symbol, max(date), bool_or(is_stale) FROM latest_risk GROUP BY symbol"
_LIMITED = "SELECT symbol, status FROM limit_usage WHERE is_latest AND measure IN ('var', 'es')"
_OLD = """
    SELECT symbol, detail FROM book_findings SEMI JOIN latest_risk USING (symbol, date)
    WHERE rule = 'old_positions'
"""


class Doubts:
    """For each symbol, its labels and the reasons for each."""

    def __init__(self, rows: Rows, firm: Sequence[BookFigures], past_day: date | None) -> None:
        self._below = {book.symbol: book.below for book in firm}
        self._reasons: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for book in firm:
            if faults := remarks(book.status, INCOMPLETE):
                self._reasons[book.symbol][INCOMPLETE] = faults
            elif book.status == NO_POSITIONS:
                self._reasons[book.symbol]["flat"] = []
            elif book.var is None:
                why = book.status or "it has no forecast up to this date; see `tailmill status`"
                self._reasons[book.symbol][_NO_FIGURE] = [why]
        self._note_stale(rows, past_day)
        self._note_old_positions(rows, firm)

    def tags(self, symbol: str) -> list[str]:
        return list(self._reasons[symbol])

    def titled(self, symbol: str) -> str:
        """With its labels, for a heading."""
        return symbol + f" ({', '.join(self.tags(symbol))})" * bool(self.tags(symbol))

    def sentences(self, symbols: Iterable[str]) -> list[Cell]:
        """What a book has from those that it includes is said once, if they are asked for too."""
        asked = list(dict.fromkeys(symbols))
        found = []
        for symbol in asked:
            for tag, reasons in self._reasons[symbol].items():
                if reasons and not self._sources(symbol, tag, asked):
                    above = [one for one in asked if symbol in self._sources(one, tag, asked)]
                    names = symbol + f" (and so {', '.join(above)})" * bool(above)
                    found.append(doubt(names, tag, reasons))
        return found

    def notes(self, symbols: Iterable[str]) -> list[Block]:
        return doubt_list(self.sentences(symbols))

    def _note_stale(self, rows: Rows, past_day: date | None) -> None:
        causes = {symbol: cause for symbol, _, cause in rows(STALE_BOOKS)}
        for symbol, day, is_stale in rows(_LATEST):
            # With no record of the sources, only its age tells that a past forecast was stale.
            if is_stale or (past_day and (past_day - day).days > _LONGEST_BREAK_DAYS):
                cause = causes.get(symbol, "a newer one is due, or a price is missing")
                self._reasons[symbol][STALE] = [f"its forecast is of {day}, but {cause}"]
        for symbol, status in rows(_LIMITED):  # A limit also knows when a statement is due.
            if late := remarks(status, STALE):
                self._reasons[symbol].setdefault(STALE, late)

    def _note_old_positions(self, rows: Rows, firm: Sequence[BookFigures]) -> None:
        """A book of books is dated by its newest statement, so its members have to be asked."""
        old = dict(rows(_OLD))
        for book in firm:
            found = [f"in {one}, {old[one]}" for one in book.below if one in old]
            found = found or [old[one] for one in [book.symbol] if one in old]
            if found and STALE not in self._reasons[book.symbol]:
                self._reasons[book.symbol][_OLD_POSITIONS] = found

    def _sources(self, book: str, tag: str, asked: Sequence[str]) -> list[str]:
        """The included books that explain the label, if between them they explain all of it."""
        members = [m for m in self._below.get(book, ()) if m in asked and tag in self._reasons[m]]
        theirs = tuple(reason for member in members for reason in self._reasons[member][tag])
        own = self._reasons[book].get(tag, [])
        return members if own and all(reason.endswith(theirs) for reason in own) else []


def status_tags(status: str | None) -> list[str]:
    """For a result with a status of its own, such as a limit's or a scenario's."""
    return [tag for tag in _CODES if remarks(status, tag)]


def remarks(status: str | None, tag: str) -> list[str]:
    """Those of one kind, less the word that the label already gives."""
    return [one.replace(f"{tag}: ", "", 1) for one in remarks_with(status or OK, _CODES[tag])]


def doubt(subject: str, tag: str, reasons: Iterable[str]) -> Cell:
    """An incomplete row's reason has its own remedy."""
    parts = filter(None, [*reasons, _REMEDIES.get(tag)])
    return Cell(f"{subject}, {tag}:", " ".join(p if p.endswith("?") else f"{p}." for p in parts))


def doubt_list(doubts: Iterable[Cell]) -> list[Block]:
    cells = list(dict.fromkeys(doubts))
    return [Items(cells, "doubts", _MOST_SHOWN)] if cells else []
