"""The asset groups. Declaring a stage in a module listed here is all it takes."""

MODULES = {
    "market_data": ("raw_prices", "prices", "returns", "indices", "total_returns"),
    "residuals": ("volatility_fits", "residuals"),
    "forecasts": ("risk_forecasts", "combinations"),
    "books": (
        *("positions", "holdings", "returns"),
        *("forecasts", "scenario_forecasts", "combinations", "stress"),
        *("changes", "scenarios", "limits"),
    ),
    "backtests": (
        "backtests",
        "regime_backtests",
        "frozen_backtests",
        "frozen_fits",
        "comparisons",
        "diagnostics",
    ),
    "horizons": ("forecasts", "backtests"),
    "dependence": (
        "early_residuals",
        "rank_correlations",
        "model_free",
        "copulas",
        "dynamic_copulas",
        "hedges",
    ),
    "portfolios": ("weights", "returns", "performance", "frontiers", "strategies"),
    "protection": ("paths", "performance", "comparisons"),
    "momentum": ("positions", "performance", "factors", "robustness"),
    "news": ("sources", "stocks", "indicators", "benchmarks", "mixes", "performance"),
    "exchange_rates": ("predictors", "forecasts", "description"),
    "estimators": ("scores",),
    "in_sample": (
        "moments",
        "simple_moments",
        "fits",
        "margin_tests",
        "copulas",
        "dynamic_copulas",
        "books",
        "regimes",
        "equities",
    ),
}
"""By group, each after those that it builds on."""

GROUPS = tuple(MODULES)
