"""News factors. A portfolio is sorted at a month's last close, and earns the next month."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.common import MONTH_END, STATUS
from warehouse.tables.momentum import MOMENTUM_FACTORS
from warehouse.tables.news_sources import ABOUT_A_STOCK, STOCK
from warehouse.tables.performance import PERFORMANCE

_INDICATOR = text("indicator", "Such as SENT_1: the measure, and its window in months.")
_SORT = (
    text("region", "The region within which stocks are sorted, or 'all'."),
    text("weighting", "'equal', or by market 'value'."),
    count("lag", "Months by which the signal is delayed."),
)
_STRATEGY = text("strategy", "equal, minimum_variance or risk_parity; or timing.")
_SAMPLE_END = day("date", "The last month end of the sample, which begins at the project's start.")
_MONTHS = count("n", "Months in the sample.")
_RETURN = number("simple_return", "Over the month that ends at the date, before costs; a fraction.")
_T = number("t_statistic", "Newey-West t against zero.")
_P = number("p_value", "Two-sided, with no allowance for the number of indicators tried.")
_KEPT = "at each year's end and the latest month's"
_LONG_SHORT = (
    _RETURN,
    number("long_return", "Of the top quantile."),
    number("short_return", "Of the bottom quantile, so negative is good."),
    number("net_return", "simple_return less the cost of the turnover."),
    number("turnover", "Buys plus sells of both legs as the month opened; each leg is 1."),
    count("stocks", "Stocks that were sorted."),
    count("unpriced", "Stocks held that had no price in the month, and are left out."),
)

NEWS_STOCKS = Table(
    "news_stocks",
    "Each stock's last price of each month, from before the start too.",
    key=(STOCK, MONTH_END),
    values=(
        day("price_date", "The date of that price."),
        number("close", "The adjusted close, if the file has one."),
        number("simple_return", "Since the last month end; NULL if it was not trading then."),
        *ABOUT_A_STOCK,
    ),
)

NEWS_BENCHMARK_RETURNS = Table(
    "news_benchmark_returns",
    "The benchmark factors that the stocks' own prices give.",
    key=(text("factor", "market, size, momentum, reversal or low_volatility."), MONTH_END),
    values=(_RETURN,),
)

NEWS_SERIES = Table(
    "news_series",
    "The benchmark factors that [news] reads from files, for each month that they cover in full.",
    key=MOMENTUM_FACTORS.key,
    values=MOMENTUM_FACTORS.values,
)

NEWS_INDICATORS = Table(
    "news_indicators",
    "Each indicator at month end. A stock with no news in the window has no row.",
    key=(STOCK, _INDICATOR, MONTH_END),
    values=(
        number("value", "As defined, on scores from -1 to 1."),
        number("adjusted", "Its z-score in the industry, net of size; NULL if it is not trading."),
    ),
)

NEWS_FACTOR_RETURNS = Table(
    "news_factor_returns",
    "The top quantile of each adjusted indicator less the bottom one, equally weighted.",
    key=(_INDICATOR, MONTH_END),
    values=_LONG_SHORT,
)

NEWS_SORT_RETURNS = Table(
    "news_sort_returns",
    "The same sort, and those by region, weighted by value, and with the signal lagged.",
    key=(_INDICATOR, *_SORT, MONTH_END),
    values=_LONG_SHORT,
)

NEWS_QUANTILE_RETURNS = Table(
    "news_quantile_returns",
    "Every quantile of the sort in news_factor_returns.",
    key=(_INDICATOR, count("quantile", "1 has the lowest values."), MONTH_END),
    values=(_RETURN,),
)

NEWS_TIMING_SCORES = Table(
    "news_timing_scores",
    "How the news leans within each long-short benchmark factor.",
    key=(_INDICATOR, text("factor", "As in news_benchmark_returns."), MONTH_END),
    values=(number("score", "The mean adjusted indicator of its long leg, less its short leg's."),),
)

NEWS_MIX_WEIGHTS = Table(
    "news_mix_weights",
    "Portfolios of factors, set at a month's end from all months so far.",
    key=(_INDICATOR, _STRATEGY, text("factor", "A benchmark factor, or the indicator."), MONTH_END),
    values=(
        number("weight", "With the news. Only timing can make it negative."),
        number("benchmark_weight", "Without the news; for timing, the equal weight."),
        STATUS,
    ),
)

NEWS_MIX_RETURNS = Table(
    "news_mix_returns",
    "What the portfolios of factors earn, with the news and without.",
    key=(_INDICATOR, _STRATEGY, MONTH_END),
    values=(
        _RETURN,
        number("net_return", "Less the cost of moving between factors, but not of running them."),
        number("benchmark_return", "simple_return without the news."),
        number("benchmark_net_return", "net_return without the news."),
    ),
)

NEWS_PERFORMANCE = Table(
    "news_performance",
    f"Scores of each sort's monthly returns before costs, {_KEPT}. Tails are 5%.",
    key=(_INDICATOR, *_SORT, _SAMPLE_END),
    values=(
        *PERFORMANCE,
        number("net_annual_return", "annual_return after costs."),
        number("annual_turnover", "Buys plus sells a year, as a multiple of one leg."),
        number("stocks", "Stocks sorted in the average month."),
        _T,
        _P,
        STATUS,
    ),
)

NEWS_HURDLES = Table(
    "news_hurdles",
    f"The t-statistics that are significant at 5%, given all the indicators tried, {_KEPT}.",
    key=(
        text("test", "single, holm, benjamini_yekutieli, reality_check or fdp_stepm."),
        _SAMPLE_END,
    ),
    values=(
        number("t_hurdle", "A factor passes if its t-statistic is further from zero."),
        count("factors", "Indicators with returns in at least 24 months."),
        _MONTHS,
        STATUS,
    ),
)

NEWS_REGRESSIONS = Table(
    "news_regressions",
    f"Each news factor's monthly returns on the benchmark factors, {_KEPT}.",
    key=(_INDICATOR, text("term", "alpha, or a benchmark factor."), _SAMPLE_END),
    values=(
        number("estimate", "The coefficient; alpha is a fraction a month."),
        number("standard_error", "Newey-West."),
        _T,
        _P,
        _MONTHS,
        number("adjusted_r2", "Of the whole regression."),
        STATUS,
    ),
)

NEWS_SPANNING_TESTS = Table(
    "news_spanning_tests",
    f"Whether the benchmark factors span each news factor, {_KEPT}.",
    key=(
        _INDICATOR,
        text("test", "grs, gmm or f1: alpha is zero. f2: given that, the betas sum to one."),
        _SAMPLE_END,
    ),
    values=(
        number("statistic", "F, or for gmm chi-squared."),
        number("p_value", "With no allowance for the number of indicators tried."),
        _MONTHS,
        STATUS,
    ),
)

NEWS_MIX_PERFORMANCE = Table(
    "news_mix_performance",
    f"Scores of the portfolios of factors before costs, {_KEPT}. Tails are 5%.",
    key=(_INDICATOR, _STRATEGY, _SAMPLE_END),
    values=(
        *PERFORMANCE,
        number("benchmark_sharpe", "The Sharpe ratio without the news."),
        number("information_ratio", "The Sharpe ratio of what the news adds to the return."),
        number("net_information_ratio", "The same for net_return."),
        number("p_value", "Of Ledoit and Wolf's test that the two Sharpe ratios are equal."),
        STATUS,
    ),
)
