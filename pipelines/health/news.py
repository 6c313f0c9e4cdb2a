"""Whether the news feed and its stocks' prices keep up, and can be believed."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.left_out import NEWS_LEFT_OUT
from pipelines.health.lines import lines
from riskmodels.conventions import QUIET_DAYS


def out_of_step(warehouse: Connection) -> list[str]:
    return [*_stale_files(warehouse), *waiting_files(warehouse)]


def waiting_files(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "News results stop at {}, where the markets' prices end, although there are rows to {} in "
        "{}. Bring a market up to date, or add one that goes as far.",
        f"""
        SELECT due_date, max(last_waiting_date), string_agg(symbol, ' and ' ORDER BY symbol)
        FROM source_status JOIN news_sources USING (symbol)
        WHERE last_waiting_date IS NOT NULL AND symbol NOT IN ({NEWS_LEFT_OUT}) GROUP BY due_date
        """,
    )


def _stale_files(warehouse: Connection) -> list[str]:
    """Results are monthly, and so may the files be."""
    return lines(
        warehouse,
        "Stale: {} has nothing after {}, over a month before the markets' last price.",
        f"""
        SELECT symbol, last_price_date FROM source_status SEMI JOIN news_sources USING (symbol)
        WHERE last_price_date < due_date - 35 AND failure IS NULL
            AND symbol NOT IN ({NEWS_LEFT_OUT}) ORDER BY symbol
        """,
    )


def remarks(warehouse: Connection) -> list[str]:
    checks = (_caveats, _part_months, _unpriced_symbols, _extreme_returns)
    return [line for check in checks for line in check(warehouse)]


def _caveats(warehouse: Connection) -> list[str]:
    query = "SELECT symbol, caveat FROM news_sources WHERE caveat IS NOT NULL ORDER BY symbol"
    return lines(warehouse, "{}: {}", query)


def _part_months(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "{} ends on {}, so the results of {} rest on part of that month.",
        f"""
        SELECT symbol, last_price_date, last_day(last_price_date)
            - greatest(isodow(last_day(last_price_date)) - 5, 0)::INTEGER AS month_end
        FROM source_status SEMI JOIN news_sources USING (symbol)
        WHERE month_end <= due_date AND last_price_date < month_end - {QUIET_DAYS}
            AND failure IS NULL ORDER BY symbol
        """,
    )


def _unpriced_symbols(warehouse: Connection) -> list[str]:
    return lines(
        warehouse,
        "Symbols with recent news that have never had a price, and so are not sorted: {:,}, such "
        "as {}. Check that the feed and the prices spell them alike.",
        """
        SELECT count(*), min(symbol) FROM (SELECT DISTINCT symbol FROM current_news)
        ANTI JOIN news_stocks USING (symbol) HAVING count(*) > 0
        """,
    )


def _extreme_returns(warehouse: Connection) -> list[str]:
    """Stocks pass through no quality rules, and a split that is not adjusted looks like this."""
    return lines(
        warehouse,
        "Monthly returns in news_stocks that triple a price or cut it by two thirds: {:,}. The "
        "largest is {:+.0%}, of {} to {}. They are used, so check that the closes are adjusted.",
        """
        SELECT count(*), unnest(arg_max((simple_return, symbol, date), size)) FROM (
            SELECT *, abs(ln(1 + simple_return)) AS size FROM news_stocks
            WHERE simple_return > -1
        ) WHERE size > ln(3) HAVING count(*) > 0
        """,
    )
