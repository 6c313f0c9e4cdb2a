"""Volatility fits, forecasts and their backtests."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.common import DATE, MODEL, SIDE, STATUS, SYMBOL, TAIL_PROB

_FILTER = text("filter", "The volatility filter, such as garch.")
_PARAMETER = text("parameter", "The parameter's textbook name.")
_VALUE = number("value", "Its estimate, for returns in fractions.")

VOLATILITY_FITS = Table(
    "volatility_fits",
    "One refit of a volatility filter, on the window that ends at its date.",
    key=(SYMBOL, _FILTER, DATE),
    values=(
        day("window_start", "Date of the window's first return."),
        count("n", "Returns in the window."),
        number("log_likelihood", "Gaussian log-likelihood of the returns, in fractions."),
        text("fitted_filter", "The filter in force: a fallback if the fit failed, NULL if none."),
        STATUS,
    ),
)

VOLATILITY_PARAMETERS = Table(
    "volatility_parameters",
    "The parameters of each row of volatility_fits.",
    key=(SYMBOL, _FILTER, DATE, _PARAMETER),
    values=(_VALUE,),
)

RESIDUALS = Table(
    "residuals",
    "Each day's return, standardised out of sample by the forecast of the day before.",
    key=(SYMBOL, _FILTER, DATE),
    values=(
        number("mu", "Mean log return as forecast the day before, a fraction."),
        number("sigma", "Volatility as forecast the day before, a fraction."),
        number("z", "(log_return - mu) / sigma."),
    ),
    checks=("sigma > 0",),
)

RISK_FORECASTS = Table(
    "risk_forecasts",
    "VaR and ES made at a day's close for the market's next trading day.",
    key=(SYMBOL, MODEL, SIDE, TAIL_PROB, DATE),
    values=(
        number("var", "Value at risk: a positive fraction, in log return (simple for a book)."),
        number("es", "Expected shortfall: the mean loss beyond VaR, a fraction."),
        STATUS,
    ),
    checks=(
        "var > 0 AND es >= var AND isfinite(es)",
        "status <> 'ok' OR (var IS NOT NULL AND es IS NOT NULL)",
    ),
)

MODEL_PARAMETERS = Table(
    "model_parameters",
    "What each model estimates beyond its filter, such as the shape of its tail, by refit date.",
    key=(SYMBOL, MODEL, DATE, _PARAMETER),
    values=(_VALUE,),
)

FORECAST_PITS = Table(
    "forecast_pits",
    "Where each day's return fell in the distribution forecast the day before.",
    key=(SYMBOL, MODEL, DATE),
    values=(number("pit", "Forecast probability of a return no higher than the one seen."),),
    checks=("pit BETWEEN 0 AND 1",),
)
