"""How the forecasts and the models behind them have done."""

from warehouse.declarations import Table, count, day, flag, number, text
from warehouse.tables.common import DATE, MODEL, MONTH_END, SIDE, STATUS, SYMBOL, TAIL_PROB
from warehouse.tables.residuals import VOLATILITY_FITS

_TEST = text("test", "The test, such as kupiec.")
_REGIME = text("regime", "'calm' or 'stress'.")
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
STAND_INS = (
    count("fallback_days", "Days of the span on which a fit had failed and a stand-in forecast."),
    count("repeated_days", "Days of the span on which an earlier forecast was repeated."),
)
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
        text(
            "span", "'250d' is the last 250 outcomes, 'year' the calendar year's, 'all' every one."
        ),
        _TEST,
        DATE,
    ),
    values=(*_RESULT, _METHOD, *STAND_INS),
)

REGIME_BACKTESTS = Table(
    "regime_backtests",
    "Backtests on calm and stressed days apart. Stress is named with hindsight, in the settings.",
    key=(SYMBOL, MODEL, SIDE, TAIL_PROB, _REGIME, _TEST, YEAR_END),
    values=(*_RESULT, _METHOD, *STAND_INS),
)

FROZEN_BACKTESTS = Table(
    "frozen_backtests",
    "Du-Escanciano tests on the days up to the date, with parameters fitted before and frozen.",
    key=(SYMBOL, MODEL, SIDE, TAIL_PROB, _TEST, DATE),
    values=_RESULT,
)

FROZEN_FITS = Table(
    "frozen_fits",
    "The filter's fit behind each date of frozen_backtests, if backtests.frozen.keep_fits.",
    key=(
        SYMBOL,
        VOLATILITY_FITS["filter"],
        text("measure", "log_likelihood, a parameter, or a Ljung-Box test of the residuals."),
        DATE,
    ),
    values=(number("value", "The estimate or the statistic."), _P_VALUE, STATUS),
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

MODEL_SCORES = Table(
    "model_scores",
    "Each symbol's leaderboard on the days that its ranked models share.",
    key=(SYMBOL, SIDE, TAIL_PROB, MONTH_END, MODEL),
    values=(
        flag("is_market", "False for derived indices and books, which the leaderboard leaves out."),
        count("n", "Days scored, the same for every ranked model. NULL if not ranked."),
        count("days_missed", "Days on which half of the models had a forecast and this had none."),
        count("days_dropped", "Such days taken from everyone, because a ranked model missed them."),
        count("breaches", "Days on which the loss exceeded VaR."),
        number("breach_rate", "breaches / n, which should be near tail_prob."),
        number("mean_fz0", "Mean FZ0 loss of VaR and ES; lower is better. Never take ratios."),
        number("excess_fz0", "mean_fz0 less that of the best model."),
        number("mean_tick_loss", "Mean quantile loss of VaR alone, a fraction."),
        count("rank", "By mean_fz0; 1 is best, and models that tie share the better rank."),
        count("rivals_beaten", "Models that are significantly worse by Diebold-Mariano."),
        count("beaten_by", "Models that are significantly better by Diebold-Mariano."),
        number("mcs_p_value", "The p-value in the model confidence set; 1 for the last left."),
        flag("in_mcs", "Whether it is in the set, at the confidence in the settings."),
        STATUS,
    ),
    checks=("mcs_p_value BETWEEN 0 AND 1",),
)

REGIME_SCORES = Table(
    "regime_scores",
    "model_scores on calm and stressed days apart. Stress is named with hindsight, in settings.",
    key=(SYMBOL, SIDE, TAIL_PROB, _REGIME, MONTH_END, MODEL),
    values=MODEL_SCORES.values,
    checks=MODEL_SCORES.checks,
)

DIEBOLD_MARIANO = Table(
    "diebold_mariano",
    "The test of equal mean FZ0 for each ordered pair of the ranked models in model_scores.",
    key=(*MODEL_SCORES.key, text("rival", "The model that it is compared with.")),
    values=(
        number("mean_difference", "The model's mean FZ0 less the rival's."),
        number("statistic", "The t statistic; below 0 favours the model, above 0 the rival."),
        number("p_value", "Two-sided, with no allowance for the number of pairs."),
        STATUS,
    ),
    checks=("p_value BETWEEN 0 AND 1",),
)

DIEBOLD_MARIANO_BY_SCORE = Table(
    "diebold_mariano_by_score",
    "The tests of diebold_mariano under each joint score of VaR and ES in comparisons.scores.",
    key=(*DIEBOLD_MARIANO.key, text("score", "fz0; or exp or logistic, on losses in percent.")),
    values=(
        number("mean_score", "The model's mean score; lower is better."),
        number("mean_difference", "That less the rival's."),
        *DIEBOLD_MARIANO.values[1:],
    ),
    checks=DIEBOLD_MARIANO.checks,
)
