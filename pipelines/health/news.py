"""Whether the news feed and its stocks' prices keep up, and can be believed."""

from duckdb import DuckDBPyConnection as Connection

from pipelines.health.left_out import NEWS_LEFT_OUT
from pipelines.health.lines import lines


def stale_files(warehouse: Connection) -> list[str]:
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
    return [*_caveats(warehouse), *_unpriced_symbols(warehouse), *_extreme_returns(warehouse)]


def _caveats(warehouse: Connection) -> list[str]:
    query = "SELECT symbol, caveat FROM news_sources WHERE caveat IS NOT NULL ORDER BY symbol"
    return lines(warehouse, "{}: {}", query)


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
