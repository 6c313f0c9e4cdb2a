"""How the forecasts and the models behind them have done."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.common import DATE, MODEL, SIDE, STATUS, SYMBOL, TAIL_PROB

_TEST = text("test", "The test, such as kupiec.")
_STATISTIC = number("statistic", "The test statistic, or the score; NULL if not computable.")
_P_VALUE = number("p_value", "Its p-value, where the test has one.")
_RESULT = (
    count("n", "Outcomes tested."),
    count("breaches", "Losses above VaR among them."),
    _STATISTIC,
    _P_VALUE,
    text("verdict", "pass, reject, green, amber, red, score or not computable."),
    STATUS,
)
_METHOD = text("p_value_method", "asymptotic, exact or simulated.")
_SERIES = text("series", "'returns', a filter's name for its residuals, or a model's for its PITs.")
_SIZE = count("n", "Days from the start to the date.")

YEAR_END = day("date", "A year's last weekday; in the current year, the latest month end.")

BACKTESTS = Table(
    "backtests",
    "Tests of the forecasts against what followed, at month ends and at a market's latest date.",
    key=(
        SYMBOL,
        MODEL,
        SIDE,
        TAIL_PROB,
        text("span", "'250d' is the last 250 outcomes, 'all' every one since the start."),
        _TEST,
        DATE,
    ),
    values=(*_RESULT, _METHOD),
)

REGIME_BACKTESTS = Table(
    "regime_backtests",
    "Backtests on calm and stressed days apart. Stress is named with hindsight, in the settings.",
    key=(SYMBOL, MODEL, SIDE, TAIL_PROB, text("regime", "'calm' or 'stress'."), _TEST, YEAR_END),
    values=(*_RESULT, _METHOD),
)

FROZEN_BACKTESTS = Table(
    "frozen_backtests",
    "Du-Escanciano tests on the days up to the date, with parameters fitted before and frozen.",
    key=(SYMBOL, MODEL, SIDE, TAIL_PROB, _TEST, DATE),
    values=_RESULT,
)

DIAGNOSTICS = Table(
    "diagnostics",
    "Tests of normality and serial dependence on returns and residuals, and of uniform PITs.",
    key=(SYMBOL, _SERIES, text("test", "The test; a closing number is its lags."), YEAR_END),
    values=(_SIZE, _STATISTIC, _P_VALUE),
)

MOMENTS = Table(
    "moments",
    "Descriptive statistics of daily log returns, in fractions, and of residuals.",
    key=(SYMBOL, _SERIES, YEAR_END),
    values=(
        _SIZE,
        number("mean", "The mean."),
        number("sd", "The standard deviation."),
        number("min", "The lowest value."),
        number("max", "The highest value."),
        number("skewness", "0 for a normal law."),
        number("kurtosis", "3 for a normal law."),
    ),
)
