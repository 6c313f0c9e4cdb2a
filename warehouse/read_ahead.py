"""A stage asks the same of one symbol after another. This fetches the answers for many at once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_GROWTH = 4
_MOST_SYMBOLS = 256
_MOST_ROWS = 500_000


@dataclass
class _Answers:
    size: int = _GROWTH
    by_symbol: dict[str, pa.Table] = field(default_factory=dict)


class ReadAhead:
    """Batches start small and grow, so a question that few symbols share wastes little."""

    def __init__(self, symbols: Sequence[str] = ()) -> None:
        self._symbols = list(dict.fromkeys(symbols))
        self._places = {symbol: place for place, symbol in enumerate(self._symbols)}
        self._answers: dict[Hashable, _Answers] = {}

    def forget(self) -> None:
        """Call it whenever the database changes."""
        self._answers.clear()

    def rows(
        self, symbol: str, question: Hashable, fetch: Callable[[list[str]], pa.Table]
    ) -> pa.Table | None:
        """None if there is nothing to gain, as when the question is new."""
        if symbol not in self._places:
            return None
        if (answers := self._answers.get(question)) is None:
            self._answers[question] = _Answers()
            return None
        if symbol not in answers.by_symbol:
            place = self._places[symbol]
            symbols = self._symbols[place : place + answers.size]
            rows = fetch(symbols)
            answers.by_symbol = _split(rows, symbols)
            room = _MOST_ROWS * len(symbols) // max(len(rows), 1)
            answers.size = max(1, min(_GROWTH * answers.size, _MOST_SYMBOLS, room))
        return answers.by_symbol[symbol]


def _split(rows: pa.Table, symbols: Sequence[str]) -> dict[str, pa.Table]:
    """Each symbol's rows keep their order, and lose the column `symbol`."""
    owners = pc.index_in(rows["symbol"], pa.array(symbols)).to_numpy()
    rows = rows.drop_columns("symbol").take(np.argsort(owners, kind="stable"))
    counts = np.bincount(owners, minlength=len(symbols))
    ends = counts.cumsum()
    return {s: rows.slice(end - n, n) for s, end, n in zip(symbols, ends, counts, strict=True)}
