"""Minimum-risk portfolios. A weight dated D first earns the next day's return."""

from warehouse.declarations import Table, count, flag, number, text
from warehouse.tables.common import DATE, MONTH_END, STATUS, SYMBOL

_PORTFOLIO = text("portfolio", "The portfolio, as named in the settings.")
_OBJECTIVE = text("strategy", "What is minimised: variance (gmv), ES (gmes) or EQS (gmeqs).")

PORTFOLIO_REBALANCES = Table(
    "portfolio_rebalances",
    "How each month-end optimisation went.",
    key=(_PORTFOLIO, _OBJECTIVE, MONTH_END),
    values=(
        count("markets", "Markets with enough history to be held."),
        number("objective", "The daily risk reached on the window, in fractions."),
        flag("is_minimax", "Whether the risk measure collapsed to the window's worst loss."),
        number("turnover", "Buys plus sells as a share of wealth; NULL for the first portfolio."),
        STATUS,
    ),
)

PORTFOLIO_WEIGHTS = Table(
    "portfolio_weights",
    "Weights set at a month's last close. They first earn the next day's return.",
    key=(_PORTFOLIO, _OBJECTIVE, MONTH_END, SYMBOL),
    values=(number("weight", "Share of wealth; a date's weights sum to 1."),),
)

PORTFOLIO_RETURNS = Table(
    "portfolio_returns",
    "Daily out-of-sample returns before costs, with holdings drifting between rebalances.",
    key=(_PORTFOLIO, _OBJECTIVE, DATE),
    values=(number("simple_return", "The day's change in wealth, a fraction."),),
)
