"""Momentum. A position dated D first earns the next day's return."""

from warehouse.declarations import Kind, Table, count, day, number, text
from warehouse.tables.common import DATE, MONTH_END, STATUS, SYMBOL
from warehouse.tables.performance import PERFORMANCE

_RULE = text(
    "strategy",
    "R12-H1 ranks on 12 months and holds for 1. R1-q2 and R3-Hurst follow or fade the past "
    "return as a market persists or reverses; with -P they only follow. A variant's name "
    "comes after a slash.",
)
_RULE_OR_BENCHMARK = text("strategy", "As in momentum_positions, or the equal-weight 'benchmark'.")
_PAST_RETURN = number("past_return", "Simple return over the ranking period, a fraction.")
_RANK = count("rank", "1 is the best performer; ties go by symbol.")
_Z = number("z", "The variance ratio's distance from 1, in robust standard errors.")
_HURST = number("hurst", "The mean of the Hurst estimators in the settings; 0.5 is a random walk.")
_PERSISTENCE = count("persistence", "1 if returns persist, -1 if they reverse, else 0.")
_LEG = text("leg", "long, short or long_short; each is scored on its holder's gains.")
_TESTED_LEG = text("leg", "long or long_short.")
_SAMPLE_END = day("date", "The last month end of the sample, which begins at the project's start.")
_BLOCK = count("block", "The length of the bootstrap's blocks in months, or their mean length.")
_MONTHS = count("n", "Months in the sample.")
_T = number("t_statistic", "Newey-West t against zero.")
_P = number("p_value", "Two-sided, with no allowance for the number of strategies tried.")

MOMENTUM_SIGNALS = Table(
    "momentum_signals",
    "Past performance at month end, for markets with the whole ranking period.",
    key=(count("ranking_months", "Length of the ranking period."), MONTH_END, SYMBOL),
    values=(
        _PAST_RETURN,
        _RANK,
        count("signal", "1 for the top fifth, -1 for the bottom fifth, else 0."),
    ),
)

MOMENTUM_VARIANCE_RATIOS = Table(
    "momentum_variance_ratios",
    "Variance ratios of monthly log returns, for markets with a full window.",
    key=(count("q", "The horizon in months."), MONTH_END, SYMBOL),
    values=(number("variance_ratio", "1 for a random walk."), _Z, _PERSISTENCE),
)

MOMENTUM_HURST = Table(
    "momentum_hurst",
    "Hurst exponents of daily log returns, for markets with a full window.",
    key=(MONTH_END, SYMBOL),
    values=(
        number("rescaled_range", "From the rescaled range, corrected for small samples."),
        number("detrended_fluctuation", "From detrended fluctuation analysis."),
        number("higuchi", "From Higuchi's curve length."),
        number("generalised", "From the second moments of the increments."),
        _HURST,
        _PERSISTENCE,
    ),
)

MOMENTUM_VARIANT_MEMORY = Table(
    "momentum_variant_memory",
    "The measures of memory behind each variant's strategies, for markets with a full window.",
    key=(
        text("variant", "As named in the settings."),
        text("measure", "Hurst, or a variance ratio with its horizon in periods, such as q2."),
        MONTH_END,
        SYMBOL,
    ),
    values=(number("estimate", "The Hurst exponent or the variance ratio."), _Z, _PERSISTENCE),
)

MOMENTUM_POSITIONS = Table(
    "momentum_positions",
    "Positions set at a month's last close and held through the next month.",
    key=(_RULE, MONTH_END, SYMBOL),
    values=(
        number("weight", "long_weight - short_weight; negative is short."),
        number("long_weight", "Share of the long leg."),
        number("short_weight", "Share of the short leg."),
    ),
)

MOMENTUM_RETURNS = Table(
    "momentum_returns",
    "Simple returns over the month that ends at the date. An empty leg earns 0.",
    key=(_RULE_OR_BENCHMARK, MONTH_END),
    values=(
        number("long_return", "Return of the markets bought, before costs; a fraction."),
        number("short_return", "Return of the markets sold, before costs, so negative is good."),
        number("long_short_return", "long_return - short_return."),
        number("long_net_return", "long_return after the costs of that leg alone."),
        number("short_net_return", "short_return, raised by the costs of that leg alone."),
        number("long_short_net_return", "long_short_return after the costs of the netted trades."),
        number("long_turnover", "Buys plus sells as the month opened, a share of wealth."),
        number("short_turnover", "The same for the short leg alone."),
        number("long_short_turnover", "The same for both legs, netted."),
        count("long_markets", "Markets in the long leg."),
        count("short_markets", "Markets in the short leg."),
    ),
)

MOMENTUM_OUTLOOK = Table(
    "momentum_outlook",
    "The signals at the latest close, as if it ended its month. Nothing trades on them.",
    key=(_RULE, SYMBOL),
    values=(
        DATE,
        count("signal", "1 to buy, -1 to sell, else 0."),
        _PAST_RETURN,
        _RANK,
        _Z,
        _HURST,
        _PERSISTENCE,
    ),
    kind=Kind.CURRENT,
)

MOMENTUM_PERFORMANCE = Table(
    "momentum_performance",
    "Scores of the monthly returns, at each year's end and the latest month's. Tails are 5%.",
    key=(_RULE_OR_BENCHMARK, _LEG, text("basis", "gross or net of costs."), _SAMPLE_END),
    values=(
        *PERFORMANCE,
        number("share_invested", "Share of months with a position."),
        number("annual_turnover", "Buys plus sells a year, as a multiple of wealth."),
        _T,
        _P,
        STATUS,
    ),
)

MOMENTUM_SHARPE_TESTS = Table(
    "momentum_sharpe_tests",
    "Ledoit-Wolf tests of equal net Sharpe ratios, at each decade's end and the latest month's.",
    key=(_RULE, _TESTED_LEG, text("against", "benchmark, or the same leg of R1-H1."), _SAMPLE_END),
    values=(
        _MONTHS,
        number("difference", "The strategy's annualised Sharpe ratio less its rival's."),
        number("standard_error", "Of the difference."),
        _P,
        STATUS,
    ),
)

MOMENTUM_SNOOPING_TESTS = Table(
    "momentum_snooping_tests",
    "Whether any strategy beats a rival after costs, allowing for all those tried. Kept at each "
    "decade's end and the latest month's.",
    key=(
        _TESTED_LEG,
        text("against", "benchmark or cash."),
        text("test", "reality_check (White) or spa (Hansen)."),
        _SAMPLE_END,
    ),
    values=(
        count("strategies", "Strategies tried."),
        _MONTHS,
        text("best", "The one with the highest mean return."),
        number("advantage", "Its mean return less the rival's, a year."),
        number("p_value", "Of the null that no strategy beats the rival."),
        STATUS,
    ),
)

MOMENTUM_SNOOPING_BLOCKS = Table(
    "momentum_snooping_blocks",
    "As momentum_snooping_tests, by bootstrap and block length. Only the latest month end is kept.",
    key=(text("bootstrap", "stationary or circular."), _BLOCK, *MOMENTUM_SNOOPING_TESTS.key),
    values=MOMENTUM_SNOOPING_TESTS.values,
)

MOMENTUM_SHARPE_PAIRS = Table(
    "momentum_sharpe_pairs",
    "As momentum_sharpe_tests, for chosen pairs and by block length. Only the latest month end is "
    "kept.",
    key=(
        _RULE_OR_BENCHMARK,
        _TESTED_LEG,
        text("against", "The same leg of a strategy that is listed earlier, or the benchmark."),
        _BLOCK,
        _SAMPLE_END,
    ),
    values=MOMENTUM_SHARPE_TESTS.values,
)

MOMENTUM_FACTORS = Table(
    "momentum_factors",
    "The series that the settings read from files, for each month that they cover in full.",
    key=(text("series", "As named in the settings."), MONTH_END),
    values=(number("value", "The month's simple return, a fraction; or the level at its end."),),
)

MOMENTUM_REGRESSIONS = Table(
    "momentum_regressions",
    "Monthly net returns on factors, at each decade's end and the latest month's.",
    key=(
        text("regression", "As named in the settings."),
        _RULE_OR_BENCHMARK,
        _LEG,
        text("form", "plain; with conditions also varying_alpha, varying_betas and varying_both."),
        text("term", "alpha, a factor, or either times a condition, such as 'alpha * spread'."),
        _SAMPLE_END,
    ),
    values=(
        number("estimate", "The coefficient; alpha is a fraction a month."),
        number("standard_error", "Newey-West."),
        _T,
        _P,
        count("n", "Months that have every series."),
        number("residual_sd", "A fraction a month."),
        number("adjusted_r2", "Of the whole regression."),
        number("information_ratio", "alpha / residual_sd, annualised."),
        STATUS,
    ),
)
