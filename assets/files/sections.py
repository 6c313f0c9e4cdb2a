"""Recognises a text of several tables, one below the other, which no one header describes."""

import pandas as pd

from assets.files import names
from assets.files.grid import UnreadableError
from assets.files.numbers import looks_numeric
from assets.files.spellings import is_date

_LINES_SEARCHED = 2000


def sectioned_error(line: int) -> UnreadableError:
    return UnreadableError(
        "another section begins here, so the file holds several tables. Save the one that you "
        "want, with its header, in a file of its own.",
        line,
    )


def require_one_series(body: pd.DataFrame, key: int, header: list[str]) -> None:
    """Joined downloads repeat the header. A section has another, or a title above it."""
    labels = body[key].fillna("")
    is_heading = labels.str.casefold().eq(header[key].casefold()) & labels.ne("")
    for at in is_heading.to_numpy().nonzero()[0].tolist():
        if at and len(title := _filled(body.iloc[at - 1])) == 1 and is_wording(title):
            raise sectioned_error(body.index[at - 1])
        row = _filled(body.iloc[at])
        if any(map(names.field_of, row)) and row != [cell for cell in header if cell]:
            raise sectioned_error(body.index[at])


def later_section(body: pd.DataFrame, width: int) -> int | None:
    """The line where a table of another width begins, under a header or after an empty line."""
    rows = body.iloc[:_LINES_SEARCHED]
    follows_a_gap = pd.Series(rows.index.diff() > 1, rows.index)
    for line, cells in rows[rows.notna().sum(axis=1) != width].iterrows():
        row = _filled(cells)
        if len(row) > 1 and (
            is_wording(row) or (follows_a_gap[line] and not any(map(is_date, row)))
        ):
            return int(line)
    return None


def _filled(row: pd.Series) -> list[str]:
    return [cell for cell in row.dropna() if cell]


def is_wording(row: list[str]) -> bool:
    return not any(looks_numeric(cell) or is_date(cell) for cell in row)
