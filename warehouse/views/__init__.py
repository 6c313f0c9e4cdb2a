"""Every view, each after those it reads. None names the catalog, whose name keeps changing."""

from warehouse.declarations import View, declared_in

_MODULES = (
    "market_data",
    "forecasts",
    "combinations",
    "backtests",
    "dependence",
    "books",
    "horizons",
    "limits",
    "portfolios",
    "protection",
    "momentum",
    "news",
    "exchange_rates",
    "in_sample",
    "reported",
    "operations",
)

VIEWS = declared_in(__name__, _MODULES, View)
