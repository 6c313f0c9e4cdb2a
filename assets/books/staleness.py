"""The days on which a book's figures rest on old prices or an old statement."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from assets.quality.calendars import is_trading_day
from assets.settings import Settings
from assets.settings.books import BookSettings, leaves_of
from riskmodels.books.book import INVERSE, OLDEST
from riskmodels.statuses import STALE_FIGURE, as_one_remark, join_statuses, some_of
from warehouse.span import Span
from warehouse.store import Store

StaleDays = Callable[[pd.DataFrame], dict[pd.Timestamp, str]]
"""From a book's holdings to the status of each such day."""

# A statement is due each day once one of the five before it was replaced after a single day.
_LATE_STATEMENTS = """
    WITH given AS (
        SELECT symbol, positions_date, min(date) AS first_day, count(*) AS days FROM book_values
        WHERE list_contains($1, symbol) AND date <= $3 GROUP BY ALL
    ), daily AS (
        FROM given QUALIFY min(days) OVER (
            PARTITION BY symbol ORDER BY positions_date ROWS BETWEEN 5 PRECEDING AND 1 PRECEDING
        ) = 1
    )
    SELECT date, string_agg(concat('the last statement of ', symbol, ' is of ', positions_date),
                            ', ' ORDER BY symbol) AS cause
    FROM book_values JOIN daily USING (symbol, positions_date)
    WHERE date > first_day AND date BETWEEN $2 AND $3 GROUP BY date
"""
# An index keeps its members' holidays, and is late only if they are. The sample owes no price.
_CALENDARS = """
    SELECT symbol, calendar, source IN ('sample', 'derived') AS is_excused FROM markets
    WHERE source <> 'book'
"""


def books_from_files(book: BookSettings, settings: Settings) -> tuple[str, ...]:
    """The books behind this one whose statements can be late."""
    return tuple(leaf.name for leaf in leaves_of(book, settings.books) if leaf.path)


def read_staleness(store: Store, books: Sequence[str], span: Span) -> StaleDays:
    """`books` are those that `books_from_files` gives."""
    late = store.query(_LATE_STATEMENTS, list(books) or [""], span.first, span.last)
    return partial(
        _stale_days,
        calendars=store.query(_CALENDARS).set_index("symbol"),
        late_statements=late.set_index("date")["cause"],
    )


def _stale_days(
    holdings: pd.DataFrame, calendars: pd.DataFrame, late_statements: pd.Series
) -> dict[pd.Timestamp, str]:
    """A holiday in a market's calendar leaves no price stale."""
    old = holdings[holdings["is_priced"] & holdings["is_open"] & (holdings["days_old"] > 0)]
    closed = np.maximum(
        _days_closed(old["member"], old["date"], calendars),
        _days_closed(old["rate"].str.removeprefix(INVERSE), old["date"], calendars),
    )
    causes = {day: [cause] for day, cause in late_statements.items()}
    for day, names in old[old["days_old"] > closed].groupby("date")["instrument"]:
        named = some_of(list(names))
        causes.setdefault(day, []).append(f"the day's price or rate is missing for {named}")
    return {
        day: join_statuses(*(as_one_remark(STALE_FIGURE.format(cause)) for cause in own))
        for day, own in causes.items()
    }


def _days_closed(markets: pd.Series, days: pd.Series, calendars: pd.DataFrame) -> np.ndarray:
    """The run of holidays that ends on each day."""
    closed = np.zeros(len(days))
    for market, at in markets.groupby(markets).indices.items():
        calendar, is_excused = calendars.loc[market]
        if is_excused:
            closed[at] = np.inf
        elif pd.notna(calendar):
            earlier = (days.iloc[at] - pd.offsets.BDay(n) for n in range(OLDEST.days))
            is_closed = [~is_trading_day(calendar, day) for day in earlier]
            closed[at] = np.cumprod(is_closed, axis=0).sum(axis=0)
    return closed
