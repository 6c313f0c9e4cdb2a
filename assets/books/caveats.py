"""What a figure made from weights in whole markets must say of the book's true positions."""

import pandas as pd

from riskmodels.books.remarks import with_cause
from riskmodels.conventions import OK
from riskmodels.statuses import NO_POSITIONS, NOT_OUTRIGHT
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables.books import BOOK_VALUES


def read_days(store: Store, name: str, span: Span) -> pd.DataFrame:
    return store.read(BOOK_VALUES, span, symbol=name).set_index("date")


def with_caveats(figures: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """Figures made from weights, on the book's own days, saying what the weights leave out."""
    if figures.empty:
        return figures
    is_empty = figures["status"] == NO_POSITIONS
    figures = figures[~is_empty | figures["date"].isin(days.index)]
    own = days.reindex(figures["date"]).fillna({"status": OK, "is_outright": True})
    statuses = [
        with_cause(caveat, status if is_outright else NOT_OUTRIGHT)
        for status, caveat, is_outright in zip(
            figures["status"], own["status"], own["is_outright"], strict=True
        )
    ]
    return figures.assign(status=statuses)
