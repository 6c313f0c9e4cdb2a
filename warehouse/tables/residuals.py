"""Volatility fits, and the returns that they standardise."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.common import DATE, ESTIMATE, PARAMETER, STATUS, SYMBOL

_FILTER = text(
    "filter", "The volatility filter, such as garch, or garch(window=500) for a variant."
)

VOLATILITY_FITS = Table(
    "volatility_fits",
    "One refit of a volatility filter, on the window that ends at its date.",
    key=(SYMBOL, _FILTER, DATE),
    values=(
        day("window_start", "Date of the window's first return."),
        count("n", "Returns in the window."),
        number("log_likelihood", "Of the returns, in fractions; Gaussian, but a t's for tqml."),
        text("fitted_filter", "The filter in force: a fallback if the fit failed, NULL if none."),
        STATUS,
    ),
)

VOLATILITY_PARAMETERS = Table(
    "volatility_parameters",
    "The parameters of each row of volatility_fits.",
    key=(SYMBOL, _FILTER, DATE, PARAMETER),
    values=(ESTIMATE,),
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
