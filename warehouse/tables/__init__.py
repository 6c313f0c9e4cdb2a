"""Every table of the warehouse. Declaring one in a module listed here is all it takes."""

from warehouse.declarations import Table, declared_in

_MODULES = (
    "market_data",
    "futures",
    "yahoo",
    "record",
    "residuals",
    "forecasts",
    "backtests",
    "dependence",
    "books",
    "horizons",
    "scenarios",
    "limits",
    "portfolios",
    "protection",
    "momentum",
    "news_sources",
    "news",
    "exchange_rates",
    "estimators",
    "in_sample",
    "in_sample_copulas",
    "reported",
    "operations",
)

TABLES = declared_in(__name__, _MODULES, Table)
