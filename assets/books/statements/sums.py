"""Finds the rows that add up others without saying so."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import takewhile

from assets.books.statements.codes import exchange_root, parse_code
from assets.books.statements.stated import Stated

_SUMMARY = re.compile(r"(?i)summary|recap")


def sums_among(rows: dict[int, Stated], symbols: Mapping[int, str]) -> Iterator[tuple[int, str]]:
    """One with no symbol, or a root above or below its months."""
    ordered = list(rows.items())
    every: list[float] = []
    since = 0
    for at, (line, row) in enumerate(ordered):
        own = row.extent
        is_bare = symbols[line].casefold() in ("", "net") and not (row.month or row.expiry)
        if is_bare and own is not None and len(every) > bool(row.name):
            parts = (every, every[since:], list(map(abs, every)))
            if any(math.isclose(own, sum(part), rel_tol=1e-4) for part in parts):
                since = len(every)
                yield line, "a total"
                continue
        if _sums_its_contracts(row, (ordered[n][1] for n in range(at + 1, len(ordered)))):
            yield line, "the sum of the contracts below it"
        elif own is not None and _sums_its_contracts(
            row, (ordered[n][1] for n in range(at - 1, -1, -1))
        ):
            yield line, "the sum of the contracts above it"
        elif own is not None:
            every.append(own)


def restated(tables: list[tuple[str, dict[int, Stated]]]) -> list[int]:
    """The lines of tables whose titles say that they sum up the others, and that do."""
    summaries, details = dict[int, Stated](), dict[int, Stated]()
    for title, rows in tables:
        (summaries if _SUMMARY.search(title) else details).update(rows)
    summed, detailed = _nets(summaries.values()), _nets(details.values())
    same = {
        key for key, net in summed.items() if key in detailed and math.isclose(net, detailed[key])
    }
    return [line for line, row in summaries.items() if (row.date, row.label) in same]


def _nets(rows: Iterable[Stated]) -> dict[tuple[date, str], float]:
    nets: dict[tuple[date, str], float] = defaultdict(float)
    for row in rows:
        nets[row.date, row.label] += row.extent or 0
    return nets


def _sums_its_contracts(row: Stated, beside: Iterator[Stated]) -> bool:
    code = parse_code(row.name)
    if code.month or code.expiry or row.month or row.expiry or row.option_type:
        return False

    def is_its_own(other: Stated) -> bool:
        own = parse_code(other.name)
        is_same = code.root in (own.root, exchange_root(own, bool(own.option_type)))
        is_beside = (other.date, other.account) == (row.date, row.account)
        return is_same and is_beside and bool(own.month or other.month)

    own_rows = list(takewhile(is_its_own, beside))
    futures = [one for one in own_rows if not (one.option_type or parse_code(one.name).option_type)]
    sums = [sum(one.extent or 0 for one in part) for part in (own_rows, futures)]
    return bool(own_rows) and row.extent in (None, *sums)
