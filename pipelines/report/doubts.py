"""Which of the latest figures are incomplete or stale, why, and what mends them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from pipelines.health.books import STALE_BOOKS
from pipelines.report.blocks import Block, Cell, Items
from pipelines.report.firm import Book, Rows
from riskmodels.statuses import kinds_of

INCOMPLETE, STALE, _OLD_POSITIONS, _NO_FIGURE = "incomplete", "stale", "old positions", "no figure"
_TAGS = {"incomplete": INCOMPLETE, "stale_figure": STALE}
_LONGEST_BREAK_DAYS, _MOST_SHOWN = 5, 3
_RERUN = "then run `tailmill nightly`"

_OLD = """
    SELECT symbol, detail FROM book_findings SEMI JOIN latest_risk USING (symbol, date)
    WHERE rule = 'old_positions'
"""


class Doubts:
    def __init__(self, rows: Rows, firm: Sequence[Book], past_day: date | None) -> None:
        self._below = {book.symbol: book.below for book in firm}
        self._reasons: dict[str, dict[str, str]] = defaultdict(dict)
        for book in firm:
            if faults := remarks(book.status, "incomplete"):
                self._reasons[book.symbol][INCOMPLETE] = " ".join(f"{one}." for one in faults)
            elif book.var is None:
                why = book.status or "it has no forecast up to this date; see `tailmill status`"
                self._reasons[book.symbol][_NO_FIGURE] = f"{why}."
        self._note_stale(rows, past_day)
        for symbol, detail in rows(_OLD):
            self._reasons[symbol][_OLD_POSITIONS] = f"{detail}. Add any later statement, {_RERUN}."
        for book in firm:
            self._inherit(book)

    def tags(self, symbol: str) -> list[str]:
        return list(self._reasons[symbol])

    def sentences(self, symbols: Iterable[str]) -> list[Cell]:
        """What a book has from one that it includes is said once, if both are asked for."""
        asked = list(dict.fromkeys(symbols))
        found = []
        for symbol in asked:
            for tag, reason in self._reasons[symbol].items():
                if not self._is_explained_below(symbol, tag, asked):
                    above = [one for one in asked if self._has_from(one, symbol, tag)]
                    names = symbol + f" (and so {', '.join(above)})" * bool(above)
                    found.append(Cell(f"{names}, {tag}:", reason))
        return found

    def notes(self, symbols: Iterable[str]) -> list[Block]:
        found = self.sentences(symbols)
        return [Items(found, "doubts", _MOST_SHOWN)] if found else []

    def _note_stale(self, rows: Rows, past_day: date | None) -> None:
        causes = {symbol: cause for symbol, _, cause in rows(STALE_BOOKS)}
        for symbol, day, is_stale in rows(
            "SELECT symbol, max(date), bool_or(is_stale) FROM latest_risk GROUP BY symbol"
        ):
            # With no record of the sources, only its age tells that a past forecast was stale.
            if is_stale or (past_day and (past_day - day).days > _LONGEST_BREAK_DAYS):
                cause = causes.get(symbol, "a newer one is due, or a price is missing")
                self._reasons[symbol][STALE] = (
                    f"its forecast is of {day}, but {cause}. Supply what is late, {_RERUN}."
                )

    def _inherit(self, book: Book) -> None:
        """A book of books counts as up to date as soon as one of its statements is."""
        if old := [one for one in book.below if _OLD_POSITIONS in self._reasons[one]]:
            reason = f"those of {', '.join(old)} are from an earlier day. Add any later statement"
            self._reasons[book.symbol].setdefault(_OLD_POSITIONS, f"{reason}, {_RERUN}.")

    def _has_from(self, book: str, member: str, tag: str) -> bool:
        is_shared = tag in self._reasons[book] and tag in self._reasons[member]
        return is_shared and tag != _NO_FIGURE and member in self._below.get(book, ())

    def _is_explained_below(self, book: str, tag: str, asked: Sequence[str]) -> bool:
        return any(self._has_from(book, member, tag) for member in asked)


def status_tags(status: str | None) -> list[str]:
    """For a result with a status of its own, such as a limit's or a scenario's."""
    codes = {kind.code for kind in kinds_of(status)} if status else set()
    return [tag for code, tag in _TAGS.items() if code in codes]


def remarks(status: str | None, code: str) -> list[str]:
    """Those of one kind, less the word that the label already gives."""
    return [
        remark.replace(f"{_TAGS[code]}: ", "", 1)
        for remark in (status or "").split("; ")
        if code in {kind.code for kind in kinds_of(remark)}
    ]
