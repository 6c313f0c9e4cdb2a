"""From the events on record to their totals by stock and day, inside DuckDB."""

from dataclasses import dataclass
from datetime import date, time
from typing import Any, Self

import pandas as pd

from assets.settings.news import News
from riskmodels.news.totals import CURVATURE, LOSS_AVERSION
from warehouse.news_record import in_use
from warehouse.store import Store
from warehouse.tables.news_sources import FEED

_USUAL_RELEVANCE, _BROAD_RELEVANCE = 90, 75
"""Percent of the scale: for every indicator, and for VOL_REL."""
_UNIT = 2**52
"""Sums of whole numbers do not depend on the order in which threads add them."""


@dataclass(frozen=True)
class Clock:
    close: time
    timezone: str
    feed_timezone: str

    @classmethod
    def of(cls, news: News) -> Self:
        timezone = news.timezone or news.feed_timezone or "UTC"
        return cls(news.close, timezone, news.feed_timezone or timezone)

    def dated_events(self) -> tuple[str, list[Any]]:
        """A query, with its parameters, that adds `day`: the first whose close follows the news."""
        query = f"""
            SELECT * EXCLUDE (local), local::DATE + (local::TIME > $1)::INTEGER AS day FROM (
                SELECT *, available_at::TIME = TIME '00:00' AND NOT is_utc AS is_date_alone, CASE
                    WHEN is_date_alone THEN available_at + INTERVAL 86399 SECONDS
                    WHEN is_utc THEN timezone($2, timezone('UTC', available_at))
                    WHEN $2 = $3 THEN available_at
                    ELSE timezone($2, timezone($3, available_at)) END AS local
                FROM ({in_use(FEED)})
            )
        """
        return query, [self.close, self.timezone, self.feed_timezone]


@dataclass(frozen=True)
class Filters:
    scale: tuple[float, float]
    min_relevance: float
    broad_relevance: float
    min_novelty_days: float
    keep_neutral: bool
    threshold: float

    @classmethod
    def of(cls, news: News) -> Self:
        usual, broad = (
            news.relevance_scale * p / 100 for p in (_USUAL_RELEVANCE, _BROAD_RELEVANCE)
        )
        least = usual if news.min_relevance is None else news.min_relevance
        return cls(
            news.scale, least, broad, news.min_novelty_days, news.keep_neutral, news.threshold
        )


def read_daily_totals(store: Store, clock: Clock, filters: Filters, last: date) -> pd.DataFrame:
    """As `riskmodels.news.daily_totals` gives them. A filter of 0, or on a blank, passes."""
    events, parameters = clock.dated_events()
    symbols = store.query("SELECT DISTINCT symbol FROM served_news ORDER BY ALL")["symbol"]
    worst, best = filters.scale

    def passes(column: str, least: float) -> str:
        return f"coalesce({column} > {least!r}::DOUBLE, true)" if least else "true"

    def total(term: str) -> str:
        return f"sum(if(is_kept, ({term}) * {_UNIT}, 0)::BIGINT)::DOUBLE / {_UNIT}"

    days = store.query(
        f"""
        WITH scored AS (
            SELECT code, day, relevance > $4 AS is_relevant,
                   round((score - $5) / $6, 15) AS s, (s > 0)::INTEGER + {LOSS_AVERSION}::DOUBLE
                       * (s < 0)::INTEGER AS weight,
                   {passes("relevance", filters.min_relevance)}
                       AND {passes("event_relevance", filters.min_relevance)}
                       AND {passes("novelty_days", filters.min_novelty_days)}
                       AND (s <> 0 OR {filters.keep_neutral}) AS is_kept
            FROM ({events})
            JOIN (SELECT unnest($7::VARCHAR[]) AS symbol, unnest(range(len($7))) AS code)
                USING (symbol)
            WHERE day <= $8 AND (is_kept OR is_relevant)
        )
        SELECT code::INTEGER AS symbol, day, count_if(is_kept)::INTEGER AS events,
               {total("s")} AS total, {total("s * s")} AS squares,
               count_if(is_kept AND s > $9)::INTEGER AS above,
               count_if(is_kept AND s < -$9)::INTEGER AS below,
               {total(f"weight * sign(s) * abs(s) ** {CURVATURE}")} AS prospect,
               {total("weight")} AS prospect_weight,
               count(*) FILTER (is_relevant)::INTEGER AS relevant
        FROM scored GROUP BY code, day ORDER BY code, day
        """,
        *parameters,
        *(filters.broad_relevance, (worst + best) / 2, (best - worst) / 2),
        *(symbols.tolist(), last, filters.threshold),
    )
    return days.assign(symbol=pd.Categorical.from_codes(days["symbol"], symbols.array))
