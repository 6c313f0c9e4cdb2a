"""How markets move together in their tails."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables import residuals
from warehouse.tables.common import DATE, MONTH_END, STATUS, SYMBOL

PAIR = (text("symbol_a", "The pair's first market."), text("symbol_b", "The pair's second market."))
TAILS = (
    number("lower_tail", "Tail dependence with both markets falling."),
    number("upper_tail", "Tail dependence with both markets rising."),
    number("lower_upper_tail", "Tail dependence with the first falling, the second rising."),
    number("upper_lower_tail", "Tail dependence with the first rising, the second falling."),
)

_WINDOW = count("n", "Pairs of residuals in the window.")
_SAMPLE = count("n", "Pairs of residuals in the sample, which runs from the start to the date.")
_TAU = number("kendall_tau", "Kendall's rank correlation under the fit.")
_LOG_LIKELIHOOD = number("log_likelihood", "Copula log-likelihood of the window's ranks.")
_MODEL = text("model", "gas-t or gas-gumbel.")
NAIVE = "Naive standard error of {}: second stage only, as if margins were known. NULL on a bound."

EARLY_RESIDUALS = Table(
    "early_residuals",
    "GARCH residuals of paired markets from before the start, which fill the first windows.",
    key=(SYMBOL, DATE),
    values=residuals.RESIDUALS.values,
    checks=residuals.RESIDUALS.checks,
)

RANK_CORRELATIONS = Table(
    "rank_correlations",
    "Rank correlation of two markets' GARCH residuals over a short trailing window.",
    key=(*PAIR, DATE),
    values=(_WINDOW, number("spearman", "Spearman's correlation within the window."), STATUS),
)

COPULA_FITS = Table(
    "copula_fits",
    "A copula fitted at month end to a trailing window of two markets' GARCH residuals.",
    key=(
        *PAIR,
        text("family", "normal, t, clayton or gumbel; a suffix such as -180 is a rotation."),
        MONTH_END,
    ),
    values=(
        _WINDOW,
        number("rho", "Correlation parameter of the normal and t copulas."),
        number("nu", "Degrees of freedom of the t copula."),
        number("theta", "Parameter of the Clayton and Gumbel copulas."),
        *(number(f"{name}_naive_se", NAIVE.format(name)) for name in ("rho", "nu", "theta")),
        _TAU,
        *TAILS,
        _LOG_LIKELIHOOD,
        number("aic", "Akaike's criterion; the lowest is the best fit."),
        count("aic_rank", "Place by AIC among the families on this window; 1 is the best."),
        STATUS,
    ),
)

DYNAMIC_COPULAS = Table(
    "dynamic_copulas",
    "A time-varying copula as forecast at a day's close for the pair's next common trading day.",
    key=(*PAIR, _MODEL, DATE),
    values=(
        number("rho", "Correlation of gas-t."),
        number("theta", "Parameter of gas-gumbel."),
        _TAU,
        *TAILS,
        number("log_score", "This day's log density under the previous row; independence is 0."),
        day("fit_date", "The row of dynamic_copula_fits that is in force."),
        STATUS,
    ),
)

DYNAMIC_COPULA_FITS = Table(
    "dynamic_copula_fits",
    "One refit of a time-varying copula, on the window that ends at its date.",
    key=(*PAIR, _MODEL, DATE),
    values=(
        _WINDOW,
        number("alpha", "Reaction to the day's scaled score; 0 is a constant copula."),
        number("beta", "Persistence from one day to the next."),
        number("rho", "The correlation that gas-t reverts to."),
        number("nu", "Degrees of freedom of gas-t."),
        number("theta", "The parameter that gas-gumbel reverts to."),
        count("rotation", "Of gas-gumbel. 180: both fall. 90: a falls, b rises. 270: the reverse."),
        _LOG_LIKELIHOOD,
        number("constant_log_likelihood", "That of the constant copula which the model nests."),
        STATUS,
    ),
    checks=("log_likelihood >= constant_log_likelihood",),
)

QUANTILE_DEPENDENCE = Table(
    "quantile_dependence",
    "How often two markets are in their tails together. Descriptive; the latest month end only.",
    key=(
        *PAIR,
        text("corner", "lower: both fall. upper: both rise. lower_upper: a falls, b rises."),
        number("tail_prob", "The size of each market's tail."),
        MONTH_END,
    ),
    values=(
        _SAMPLE,
        number("dependence", "Chance of one tail given the other; tail_prob if independent."),
        number("band_low", "Lower end of a 90% bootstrap band."),
        number("band_high", "Upper end of that band."),
    ),
)

DEPENDENCE_TESTS = Table(
    "dependence_tests",
    "Tests that dependence is symmetric and constant. Descriptive; the latest month end only.",
    key=(*PAIR, text("test", "Such as asymmetry, serial_5 or break_anywhere."), MONTH_END),
    values=(
        _SAMPLE,
        number(
            "statistic",
            "asymmetry: lower less upper quantile dependence. break: rank correlation after less "
            "before. serial: n R-squared.",
        ),
        number("p_value", "By bootstrap; NULL if the test cannot be computed."),
        day("break_date", "The first day after the break."),
        STATUS,
    ),
)

HEDGE_MEASURES = Table(
    "hedge_measures",
    "How a market moves with equities, by kind of day. Descriptive; the latest month end only.",
    key=(
        SYMBOL,
        text("equity", "The equity market."),
        text("period", "all, or stress for the stress periods of the settings."),
        text("days", "all, equity_down, or equity_crash for the worst 1% of all equity days."),
        MONTH_END,
    ),
    values=(
        count("n", "Days of this kind in the period."),
        number("correlation", "Mean of the gas-t correlations forecast for those days."),
        number("market_return", "The market's mean log return on those days."),
        number("equity_return", "The equity market's mean log return on those days."),
        text("verdict", "hedge or safe haven if the correlation is negative. It is not a test."),
        STATUS,
    ),
)
