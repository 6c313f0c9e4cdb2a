"""Minimum-risk portfolios. A weight dated D first earns the next day's return."""

from warehouse.declarations import Table, count, day, flag, number, text
from warehouse.tables.common import DATE, MONTH_END, STATUS, SYMBOL
from warehouse.tables.performance import PERFORMANCE

_PORTFOLIO = text("portfolio", "The portfolio, as named in the settings.")
_STRATEGY = text(
    "strategy",
    "Least variance (gmv), ES (gmes) or EQS (gmeqs); gmes-0.05 has its own tail probability. "
    "'equal' is a yardstick that ignores the constraints.",
)
_POINT = count("point", "0 has the least risk, and the last the highest mean.")
_WEIGHT = number("weight", "Share of wealth, negative if short; a portfolio's weights sum to 1.")
_OUTCOME = (
    number("objective", "Daily risk on the scenarios: a loss as a fraction; for gmv, variance."),
    number("mean_return", "Mean daily return on the window, a fraction."),
    flag("is_minimax", "Whether the risk measure collapsed to the worst scenario's loss."),
)

PORTFOLIO_REBALANCES = Table(
    "portfolio_rebalances",
    "How each month-end optimisation went.",
    key=(_PORTFOLIO, _STRATEGY, MONTH_END),
    values=(
        count("markets", "Markets with enough history to be held."),
        *_OUTCOME,
        flag("traded", "False if no solution was found, so that holdings go on drifting."),
        number("turnover", "Buys plus sells as a share of wealth; NULL for the first portfolio."),
        number("diversification", "1 less the sum of squared weights."),
        STATUS,
        number(
            "cutoff",
            "The loss beyond which ES or EQS counts scenarios: for ES, the VaR. NULL for the other "
            "strategies, and in rows that release 0.1.0 wrote.",
        ),
    ),
)

PORTFOLIO_WEIGHTS = Table(
    "portfolio_weights",
    "Weights set at a month's last close. They first earn the next day's return.",
    key=(_PORTFOLIO, _STRATEGY, MONTH_END, SYMBOL),
    values=(_WEIGHT,),
)

PORTFOLIO_RETURNS = Table(
    "portfolio_returns",
    "Daily out-of-sample returns, with holdings drifting between rebalances.",
    key=(_PORTFOLIO, _STRATEGY, DATE),
    values=(
        number("simple_return", "The day's change in wealth before costs, a fraction."),
        number("net_return", "The same after the cost of the trades that opened the day."),
        number("turnover", "Buys plus sells that opened the day, as a share of wealth."),
        number(
            "cash_return",
            "Interest forgone on holdings paid for in full; 0 for futures or with no cash series.",
        ),
        STATUS,
    ),
)

PORTFOLIO_PERFORMANCE = Table(
    "portfolio_performance",
    "Scores of the daily returns at each year end and the latest month end. VaR and ES are at 0.1.",
    key=(
        _PORTFOLIO,
        _STRATEGY,
        text("span", "'all' the returns up to the date, or those of its calendar 'year'."),
        text("basis", "'gross' or 'net' of costs."),
        MONTH_END,
    ),
    values=(
        day("first_date", "The first day scored."),
        *PERFORMANCE,
        number("mean_turnover", "Mean over the span's rebalances, without the first purchase."),
        number("mean_diversification", "Mean over the span's rebalances."),
        STATUS,
    ),
)

PORTFOLIO_STRATEGIES = Table(
    "portfolio_strategies",
    "Each strategy's design and its record of rebalances. Only the latest month end is kept.",
    key=(_PORTFOLIO, _STRATEGY, MONTH_END),
    values=(
        text("kind", "equal, gmv, gmes or gmeqs."),
        number("tail_prob", "Of the ES or EQS that it minimises; else NULL."),
        number("max_turnover", "The cap on buys plus sells at a rebalance; NULL with none."),
        text("benchmark", "The market or index of portfolio_relative_wealth, if one is set."),
        count("rebalances", "Month ends so far."),
        count("failed_rebalances", "Those at which no solution was found."),
        number("share_minimax", "Share of its solutions whose ES or EQS was the worst loss."),
        number("share_at_cap", "Share of the rebalances after the first that used the whole cap."),
        text("against", "The strategy that it is tested against, if one is set."),
        number("p_value", "Ledoit-Wolf test that their net Sharpe ratios are equal; two-sided."),
        STATUS,
    ),
)

PORTFOLIO_FRONTIERS = Table(
    "portfolio_frontiers",
    "In-sample efficient frontiers within the bounds, at each year end and the latest month end.",
    key=(_PORTFOLIO, _STRATEGY, MONTH_END, _POINT),
    values=(*_OUTCOME, STATUS),
)

PORTFOLIO_FRONTIER_WEIGHTS = Table(
    "portfolio_frontier_weights",
    "The markets held at each point of a frontier.",
    key=(*PORTFOLIO_FRONTIERS.key, SYMBOL),
    values=(_WEIGHT,),
)
