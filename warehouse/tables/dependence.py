"""How markets move together in their tails."""

from warehouse.declarations import Table, count, number, text
from warehouse.tables.common import MONTH_END, STATUS

COPULA_FITS = Table(
    "copula_fits",
    "A copula fitted at month end to a trailing window of two markets' GARCH residuals.",
    key=(
        text("symbol_a", "The pair's first market."),
        text("symbol_b", "The pair's second market."),
        text("family", "normal, t, clayton or gumbel; a suffix such as -180 is a rotation."),
        MONTH_END,
    ),
    values=(
        count("n", "Pairs of residuals in the window."),
        number("rho", "Correlation parameter of the normal and t copulas."),
        number("nu", "Degrees of freedom of the t copula."),
        number("theta", "Parameter of the Clayton and Gumbel copulas."),
        number("kendall_tau", "Kendall's rank correlation under the fit."),
        number("lower_tail", "Tail dependence with both markets falling."),
        number("upper_tail", "Tail dependence with both markets rising."),
        number("lower_upper_tail", "Tail dependence with the first falling, the second rising."),
        number("upper_lower_tail", "Tail dependence with the first rising, the second falling."),
        number("log_likelihood", "Copula log-likelihood of the window's ranks."),
        number("aic", "Akaike's criterion; the lowest is the best fit."),
        STATUS,
    ),
)
