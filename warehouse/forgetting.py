"""The one way in which prices, positions, series and news leave the record."""

from duckdb import DuckDBPyConnection as Connection

from warehouse.store import Store
from warehouse.tables.market_data import PRICE_REVISIONS
from warehouse.tables.news_sources import FEED, SERVED_IN_BULK, STOCK_PRICES
from warehouse.tables.operations import FORECAST_SYMBOLS
from warehouse.tables.record import DELIVERIES, SERVED


def stored_counts(warehouse: Connection) -> dict[str, str]:
    """In words, by symbol. A warehouse from before the record has only the rows in use."""
    found = warehouse.sql(
        f"""
        SELECT symbol, string_agg(words, ' and ' ORDER BY words) FROM (
            SELECT symbol, format('{{:,}} days of {{}} from {{}} to {{}}', count(DISTINCT date),
                                  content, min(date), max(date)) AS words
            FROM (
                SELECT symbol, date, 'prices' AS content FROM served_prices
                UNION ALL SELECT symbol, date, 'prices' FROM served_contract_prices
                UNION ALL SELECT symbol, date, 'prices' FROM raw_prices
                UNION ALL SELECT symbol, date, 'positions' FROM served_positions
                    WHERE year(date) > 1800
                UNION ALL SELECT symbol, date, 'positions' FROM book_positions
                UNION ALL SELECT '{FEED}', available_at::DATE, 'news' FROM served_news
                UNION ALL SELECT '{STOCK_PRICES}', date, 'prices' FROM served_stock_prices
                UNION ALL SELECT symbol, date, content
                    FROM served_series JOIN deliveries USING (symbol, loaded_at)
            ) GROUP BY symbol, content
            UNION ALL
            SELECT DISTINCT symbol, 'undated positions' FROM served_positions
            WHERE year(date) = 1800
        ) GROUP BY symbol
        """
    )
    return dict(found.fetchall())


def erase(store: Store, symbol: str) -> None:
    with store.transaction():
        for table in (*SERVED, DELIVERIES, PRICE_REVISIONS, FORECAST_SYMBOLS):
            store.execute(f"DELETE FROM {table.name} WHERE symbol = ?", symbol)
        if symbol in SERVED_IN_BULK:
            store.execute(f"DELETE FROM {SERVED_IN_BULK[symbol].name}")
