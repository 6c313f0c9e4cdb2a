"""How pairs of markets moved together over a whole sample, with hindsight."""

from warehouse.declarations import Table, count, number
from warehouse.tables import dependence as rolling
from warehouse.tables.common import STATUS, SYMBOL
from warehouse.tables.dependence import NAIVE, PAIR, TAILS
from warehouse.tables.in_sample import FILTER, RETURN_DATE, SAMPLE, SAMPLE_END

_MODEL = rolling.DYNAMIC_COPULAS["model"]
_SIZE = count("n", "Days that the two markets share in the sample.")
_LOG_LIKELIHOOD = number("log_likelihood", "Copula log-likelihood of the margins' PITs.")
_CRITERIA = (
    rolling.COPULA_FITS["aic"],
    number("bic", "Schwarz's criterion; the lowest is the best fit."),
)
_CONSTANT = ("rho", "nu", "theta")
_DYNAMIC = ("alpha", "beta", *_CONSTANT)

IN_SAMPLE_MARGIN_TESTS = Table(
    "in_sample_margin_tests",
    "In-sample: whether a paired market's filter and skewed t fit it, by Cramér-von Mises.",
    key=(SAMPLE, SYMBOL, SAMPLE_END),
    values=(
        FILTER,
        number("statistic", "W squared of the PITs; NULL if not computable."),
        number("p_value", "By simulating and refitting, so it allows for the estimation."),
        STATUS,
    ),
)

IN_SAMPLE_COPULA_FITS = Table(
    "in_sample_copula_fits",
    "In-sample: a constant copula fitted to the PITs of two markets' margins.",
    key=(SAMPLE, *PAIR, rolling.COPULA_FITS["family"], SAMPLE_END),
    values=(
        _SIZE,
        *(rolling.COPULA_FITS[name] for name in _CONSTANT),
        *(rolling.COPULA_FITS[f"{name}_naive_se"] for name in _CONSTANT),
        rolling.COPULA_FITS["kendall_tau"],
        number("spearman", "Spearman's rank correlation under the fit."),
        *TAILS,
        _LOG_LIKELIHOOD,
        *_CRITERIA,
        count("aic_rank", "Place by AIC among the families on this sample; 1 is the best."),
        STATUS,
    ),
)

IN_SAMPLE_QUANTILE_DEPENDENCE = Table(
    "in_sample_quantile_dependence",
    "In-sample: how often two markets were in their tails together, and what the copulas imply.",
    key=(SAMPLE, *rolling.QUANTILE_DEPENDENCE.key[:-1], SAMPLE_END),
    values=(
        *rolling.QUANTILE_DEPENDENCE.values[1:],
        number("best_copula", "The same chance under the constant copula with the lowest AIC."),
        number("normal_copula", "The same chance under the normal copula."),
    ),
)

IN_SAMPLE_DEPENDENCE_TESTS = Table(
    "in_sample_dependence_tests",
    "In-sample: tests that dependence was symmetric and constant.",
    key=(SAMPLE, *rolling.DEPENDENCE_TESTS.key[:-1], SAMPLE_END),
    values=rolling.DEPENDENCE_TESTS.values[1:],
)

IN_SAMPLE_RANK_CORRELATIONS = Table(
    "in_sample_rank_correlations",
    "In-sample: rank correlation of two markets' residuals over a short trailing window.",
    key=(SAMPLE, *PAIR, RETURN_DATE, SAMPLE_END),
    values=rolling.RANK_CORRELATIONS.values,
)

IN_SAMPLE_DYNAMIC_COPULA_FITS = Table(
    "in_sample_dynamic_copula_fits",
    "In-sample: a time-varying copula fitted to the PITs of two markets' margins.",
    key=(SAMPLE, *PAIR, _MODEL, SAMPLE_END),
    values=(
        _SIZE,
        *(rolling.DYNAMIC_COPULA_FITS[name] for name in (*_DYNAMIC, "rotation")),
        *(number(f"{name}_naive_se", NAIVE.format(name)) for name in _DYNAMIC),
        _LOG_LIKELIHOOD,
        rolling.DYNAMIC_COPULA_FITS["constant_log_likelihood"],
        *_CRITERIA,
        STATUS,
    ),
    checks=rolling.DYNAMIC_COPULA_FITS.checks,
)

IN_SAMPLE_DYNAMIC_COPULAS = Table(
    "in_sample_dynamic_copulas",
    "In-sample: the time-varying copula of each day, given the days before and the whole fit.",
    key=(SAMPLE, *PAIR, _MODEL, RETURN_DATE, SAMPLE_END),
    values=(*(rolling.DYNAMIC_COPULAS[name] for name in ("rho", "theta", "kendall_tau")), *TAILS),
)
