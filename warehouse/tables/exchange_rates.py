"""Monthly exchange-rate forecasts. One dated at a month end is for the return to the next."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.common import MONTH_END, STATUS, SYMBOL

_MODEL = text("model", "ols, ridge, lasso, elastic-net, forest, network, ensemble or mean.")
_FORM = text("form", "raw, factors (each block's leading components) or orthogonalised (all).")
_SET = text("predictor_set", "As named under sets in the settings; without them, 'all'.")
_BLOCK = text("block", "The predictors, as named in the settings.")
_SERIES = text("series", "A column of the block's file, or one of its markets.")
_PREDICTORS = count("predictors", "How many predictors the form gave.")

VARIANT = (SYMBOL, _MODEL, _FORM, _SET)

EXCHANGE_RATE_PREDICTORS = Table(
    "exchange_rate_predictors",
    "The series in use from each file, transformed: a row for each value and each revision of it.",
    key=(
        text("symbol", "The block of predictors, as named in the settings and in deliveries."),
        _SERIES,
        day("month", "The last weekday of the month that the value describes."),
        day("date", "The first month end at which it is known, by its lag and its vintage."),
    ),
    values=(number("value", "After the series' transform; NULL where a revision leaves none."),),
)

EXCHANGE_RATE_FORECASTS = Table(
    "exchange_rate_forecasts",
    "Forecasts of next month's log return, from the first month end with a full window.",
    key=(*VARIANT, MONTH_END),
    values=(
        number("forecast", "The log return to the next month end, a fraction; NULL if none."),
        count("n", "Months in the window."),
        _PREDICTORS,
        number("penalty", "The one that validation chose, for returns of unit variance."),
        STATUS,
    ),
)

EXCHANGE_RATE_SELECTIONS = Table(
    "exchange_rate_selections",
    "The predictors that the lasso and the elastic net kept. A month with no rows kept none.",
    key=(*VARIANT, MONTH_END, _BLOCK, text("predictor", "A series, or a component such as PC1.")),
    values=(number("coefficient", "Log return per standard deviation, or per unit of a PC."),),
)

EXCHANGE_RATE_LOADINGS = Table(
    "exchange_rate_loadings",
    "The leading principal components of each block, in each month's window.",
    key=(SYMBOL, _SET, MONTH_END, _BLOCK, count("component", "1 is the largest."), _SERIES),
    values=(
        number("loading", "A component's squared loadings sum to 1, and their plain sum is >= 0."),
        number("variance_share", "The component's share of the block's variance."),
    ),
)

EXCHANGE_RATE_REGRESSIONS = Table(
    "exchange_rate_regressions",
    "In-sample least squares on all months so far, at each year's end and the latest month's.",
    key=(SYMBOL, _SET, _FORM, MONTH_END),
    values=(
        count("n", "Months in the sample."),
        _PREDICTORS,
        number("r2", "In sample, a fraction."),
        number("adjusted_r2", "The same, adjusted for the number of independent predictors."),
        STATUS,
    ),
)

EXCHANGE_RATE_SCORES = Table(
    "exchange_rate_scores",
    "All forecasts so far against the random walk, at each month end that brought an outcome.",
    key=(*VARIANT, MONTH_END),
    values=(
        count("n", "Forecasts scored."),
        number("r2_oos", "1 less squared errors over squared returns; above 0 beats the walk."),
        number("dm_statistic", "Diebold-Mariano; above 0 favours the model."),
        number("dm_p_value", "One-sided, from the normal law."),
        number("cw_statistic", "Clark-West, which allows for the model nesting the random walk."),
        number("cw_p_value", "One-sided, with no allowance for the number of models tried."),
        day("forecast_date", "When the latest of the scored forecasts was made."),
        number("forecast", "That forecast."),
        number("log_return", "The return that followed it, in the month just ended."),
        STATUS,
    ),
)
