"""Ways of picking rows that the studies share."""

from collections.abc import Iterable

import pandas as pd


def having(rows: pd.DataFrame, **values: object) -> pd.DataFrame:
    return rows[(rows[list(values)] == pd.Series(values)).all(axis=1)]


def like_the_first(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The rows that agree with the first one in these columns."""
    return rows.merge(rows[list(columns)][:1])


def places(names: Iterable[str]) -> dict[str, int]:
    """A key for sorting in this order. Any other name then comes last."""
    return {name: place for place, name in enumerate(names)}


def in_shape_of(published: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """Our figures under the published rows and columns, less those for which we have none."""
    return ours.reindex_like(published).dropna(how="all").dropna(axis=1, how="all")
