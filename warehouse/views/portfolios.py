"""Views of what the portfolios hold and how they have fared."""

from warehouse.declarations import View, day, number
from warehouse.tables.common import STATUS, SYMBOL
from warehouse.tables.portfolios import PORTFOLIO_REBALANCES, PORTFOLIO_RETURNS, PORTFOLIO_WEIGHTS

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
