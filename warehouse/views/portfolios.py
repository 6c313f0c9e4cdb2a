"""Views of what the portfolios hold and how they have fared."""

from warehouse.declarations import View, day, number
from warehouse.tables.common import STATUS, SYMBOL
from warehouse.tables.portfolios import (
    PORTFOLIO_PERFORMANCE,
    PORTFOLIO_REBALANCES,
    PORTFOLIO_RETURNS,
    PORTFOLIO_STRATEGIES,
    PORTFOLIO_WEIGHTS,
)

CURRENT_WEIGHTS = View(
    "current_weights",
    "Each strategy's latest weights, as they were set and as prices have moved them since.",
    (
        PORTFOLIO_WEIGHTS["portfolio"],
        PORTFOLIO_WEIGHTS["strategy"],
        SYMBOL,
        day("date", "The month end at which the weights were set."),
        PORTFOLIO_WEIGHTS["weight"],
        number("drifted_weight", "The weight at the latest prices, if traded at that month end."),
        day("price_date", "The date of the market's latest price."),
        PORTFOLIO_REBALANCES["is_minimax"],
        STATUS,
    ),
    """
    WITH newest AS (
        SELECT * FROM portfolio_rebalances
        QUALIFY date = max(date) OVER (PARTITION BY portfolio, strategy)
    ), holdings AS (
        SELECT portfolio, strategy, symbol, n.date, weight, is_minimax, n.status,
               max(p.date) AS price_date,
               weight * arg_max(adjusted_close, p.date)
                   / nullif(arg_max(adjusted_close, p.date) FILTER (p.date <= n.date), 0) AS worth
        FROM newest n
        JOIN portfolio_weights USING (portfolio, strategy, date)
        JOIN prices p USING (symbol)
        GROUP BY portfolio, strategy, symbol, n.date, weight, is_minimax, n.status
    )
    SELECT portfolio, strategy, symbol, date, weight,
           CASE WHEN sum(worth) OVER book > 0 THEN worth / sum(worth) OVER book END,
           price_date, is_minimax, status
    FROM holdings WINDOW book AS (PARTITION BY portfolio, strategy)
    """,
)

PORTFOLIO_WEALTH = View(
    "portfolio_wealth",
    "What one unit of wealth has become in each strategy, after costs.",
    (
        *PORTFOLIO_RETURNS.key,
        number("wealth", "Starts from 1, and stays at 0 once it is all lost."),
        number("drawdown", "Share of wealth lost since its peak; positive."),
    ),
    """
    WITH paths AS (
        SELECT portfolio, strategy, date,
               product(greatest(1 + coalesce(net_return, 0), 0))
                   OVER (PARTITION BY portfolio, strategy ORDER BY date) AS wealth
        FROM portfolio_returns
    )
    SELECT portfolio, strategy, date, wealth,
           1 - wealth / greatest(max(wealth) OVER so_far, 1)
    FROM paths WINDOW so_far AS (PARTITION BY portfolio, strategy ORDER BY date)
    """,
)

PORTFOLIO_RELATIVE_WEALTH = View(
    "portfolio_relative_wealth",
    "Wealth after costs against the benchmark's, for the portfolios that name one.",
    (
        *PORTFOLIO_RETURNS.key,
        number("benchmark_wealth", "From 1 at the close before the strategy's first return."),
        number("relative_wealth", "The strategy's wealth over that."),
    ),
    """
    WITH starts AS (
        SELECT portfolio, strategy, benchmark, min(r.date) AS first_day
        FROM portfolio_strategies JOIN portfolio_returns r USING (portfolio, strategy)
        WHERE benchmark IS NOT NULL GROUP BY ALL
    ), bases AS (
        SELECT portfolio, strategy, benchmark, adjusted_close AS base
        FROM starts ASOF JOIN prices ON symbol = benchmark AND date < first_day
        WHERE adjusted_close > 0
    )
    SELECT portfolio, strategy, w.date, adjusted_close / base AS held,
           CASE WHEN held > 0 THEN wealth / held END
    FROM portfolio_wealth w JOIN bases USING (portfolio, strategy)
    ASOF JOIN prices p ON symbol = benchmark AND p.date <= w.date
    """,
)

_DESIGN = [column for column in PORTFOLIO_STRATEGIES.values if column != STATUS]
_SCORES = [column for column in PORTFOLIO_PERFORMANCE.values if column != STATUS]

PORTFOLIO_SUMMARY = View(
    "portfolio_summary",
    "Every portfolio's strategies in one table, with their scores over all history so far.",
    (*PORTFOLIO_STRATEGIES.key, PORTFOLIO_PERFORMANCE["basis"], *_DESIGN, *_SCORES, STATUS),
    f"""
    SELECT portfolio, strategy, date, basis, {", ".join(c.name for c in _DESIGN + _SCORES)},
           if(p.status = 'ok', s.status, p.status)
    FROM portfolio_strategies s JOIN portfolio_performance p USING (portfolio, strategy, date)
    WHERE span = 'all'
    """,
)
