"""Results for a whole sample, which use hindsight and are read by no forecast."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.backtests import MOMENTS
from warehouse.tables.books import BOOK_ESTIMATES
from warehouse.tables.common import ESTIMATE, PARAMETER, SIDE, STATUS, SYMBOL, TAIL_PROB
from warehouse.tables.dependence import HEDGE_MEASURES
from warehouse.tables.residuals import VOLATILITY_FITS

SAMPLE = text("sample", "The sample, as named in the settings.")
SAMPLE_END = day("date", "The sample's last date: the row uses nothing after this day's close.")
RETURN_DATE = day("return_date", "A trading day of the sample.")
FILTER = VOLATILITY_FITS["filter"]

_MODEL = text("model", "The filter alone, such as garch, or with a tail law, such as garch-skewt.")
_TEST = text("test", "The test; a closing number is its lags.")
_RESULT = (
    number("statistic", "The test statistic; NULL if not computable."),
    number("p_value", "Its asymptotic p-value."),
)

IN_SAMPLE_MOMENTS = Table(
    "in_sample_moments",
    "In-sample: descriptive statistics of a sample's usable daily log returns, in fractions.",
    key=(SAMPLE, SYMBOL, SAMPLE_END),
    values=(
        day("first_return", "Date of the first return; NULL if there is none."),
        day("last_return", "Date of the last."),
        count("n", "Returns in the sample."),
        number("median", "The median."),
        *MOMENTS.values[1:],
    ),
)

IN_SAMPLE_SIMPLE_MOMENTS = Table(
    "in_sample_simple_moments",
    "In-sample: descriptive statistics of the simple returns that end within a sample.",
    key=(SAMPLE, SYMBOL, text("period", "daily, or monthly between month ends."), SAMPLE_END),
    values=tuple(column for column in IN_SAMPLE_MOMENTS.values if column.name != "median"),
)

IN_SAMPLE_RETURN_TESTS = Table(
    "in_sample_return_tests",
    "In-sample: tests of normality and serial dependence on those returns.",
    key=(SAMPLE, SYMBOL, _TEST, SAMPLE_END),
    values=_RESULT,
)

IN_SAMPLE_FITS = Table(
    "in_sample_fits",
    "In-sample: a filter fitted to a whole sample, and each tail law fitted to its residuals.",
    key=(SAMPLE, SYMBOL, FILTER, _MODEL, SAMPLE_END),
    values=(
        count("n", "Residuals; NULL if the filter failed."),
        number("log_likelihood", "Of the returns, in fractions; NULL for a law not fitted by it."),
        STATUS,
    ),
)

IN_SAMPLE_PARAMETERS = Table(
    "in_sample_parameters",
    "In-sample: the parameters of each row of in_sample_fits.",
    key=(SAMPLE, SYMBOL, FILTER, _MODEL, PARAMETER, SAMPLE_END),
    values=(
        ESTIMATE,
        number("standard_error", "Robust; NULL for a value that the likelihood does not choose."),
        number("p_value", "Two-sided, of the hypothesis that the parameter is 0."),
    ),
)

IN_SAMPLE_DIAGNOSTICS = Table(
    "in_sample_diagnostics",
    "In-sample: tests of a filter's residuals, and of a law's fit, whose p-values are too high.",
    key=(SAMPLE, SYMBOL, FILTER, _MODEL, _TEST, SAMPLE_END),
    values=_RESULT,
)

IN_SAMPLE_RESIDUALS = Table(
    "in_sample_residuals",
    "In-sample: each day's return, standardised by a filter fitted to the whole sample.",
    key=(SAMPLE, SYMBOL, FILTER, RETURN_DATE, SAMPLE_END),
    values=(
        number("log_return", "The day's log return, a fraction."),
        number("mu", "Its fitted mean, given the days before."),
        number("sigma", "Its fitted volatility, given the days before."),
        number("z", "(log_return - mu) / sigma."),
    ),
    checks=("sigma > 0",),
)

IN_SAMPLE_TAIL_RISK = Table(
    "in_sample_tail_risk",
    "In-sample: VaR and ES of the residuals under each fitted tail law.",
    key=(SAMPLE, SYMBOL, FILTER, _MODEL, SIDE, TAIL_PROB, SAMPLE_END),
    values=(
        number("standard_var", "VaR in volatilities, a positive loss."),
        number("standard_es", "ES in volatilities, a positive loss."),
    ),
)

IN_SAMPLE_BOOK_ESTIMATES = Table(
    "in_sample_book_estimates",
    "In-sample: a book's DCC models fitted to a whole sample, for its last positions there.",
    key=(SAMPLE, *(column for column in BOOK_ESTIMATES.key if column.name != "date"), SAMPLE_END),
    values=BOOK_ESTIMATES.values,
    checks=BOOK_ESTIMATES.checks,
)

IN_SAMPLE_TAIL_CURVES = Table(
    "in_sample_tail_curves",
    "In-sample: each fitted law against the residuals, at some of the worst tenth of their losses.",
    key=(*IN_SAMPLE_TAIL_RISK.key[:5], count("rank", "1 for the largest loss."), SAMPLE_END),
    values=(
        number("standard_loss", "That loss, in volatilities."),
        number("observed", "The share of days with a loss as large: rank / n."),
        number("fitted", "The law's probability of a loss as large."),
    ),
)

IN_SAMPLE_REGIMES = Table(
    "in_sample_regimes",
    "In-sample: the periods of each regime, which are known only afterwards.",
    key=(
        SAMPLE,
        text("regime", "'bear' for a bear market in equities, or 'stress' for a stress period."),
        day("first_day", "Its first day within the sample."),
        day("last_day", "Its last."),
        SAMPLE_END,
    ),
)

_WITH_EQUITY = (SAMPLE, SYMBOL, HEDGE_MEASURES["equity"])

IN_SAMPLE_EQUITY_DCC = Table(
    "in_sample_equity_dcc",
    "In-sample: a normal DCC(1,1) of a series and equities, on the residuals of the first filter.",
    key=(*_WITH_EQUITY, SAMPLE_END),
    values=(
        count("n", "Days on which both have a residual."),
        number("a", "The weight of the last day's residuals."),
        number("b", "The weight of the last day's state."),
        number("log_likelihood", "The gain over independence."),
        number("constant_log_likelihood", "The same for a constant correlation."),
        STATUS,
    ),
)

IN_SAMPLE_EQUITY_CORRELATIONS = Table(
    "in_sample_equity_correlations",
    "In-sample: the daily path of each row of in_sample_equity_dcc.",
    key=(*_WITH_EQUITY, RETURN_DATE, SAMPLE_END),
    values=(number("correlation", "The day's fitted correlation, given the days before."),),
    checks=("correlation BETWEEN -1 AND 1",),
)

IN_SAMPLE_HEDGES = Table(
    "in_sample_hedges",
    "In-sample: the means of those correlations, by period and kind of day.",
    key=(
        *_WITH_EQUITY,
        text("period", "all, bear, stress, or one stress period by its first and last day."),
        HEDGE_MEASURES["days"],
        SAMPLE_END,
    ),
    values=(
        HEDGE_MEASURES["n"],
        number("correlation", "The mean correlation on those days."),
        *HEDGE_MEASURES.values[2:],
    ),
)
