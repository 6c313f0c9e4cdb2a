"""Minimum-risk portfolios and momentum. A weight dated D first earns the next day's return."""

from warehouse.declarations import Table, count, flag, number, text
from warehouse.tables.common import DATE, MONTH_END, STATUS, SYMBOL

_PORTFOLIO = text("portfolio", "The portfolio, as named in the settings.")
_OBJECTIVE = text("strategy", "What is minimised: variance (gmv), ES (gmes) or EQS (gmeqs).")
_RULE = text("strategy", "R12-H1 ranks on 12 months and holds for 1.")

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

MOMENTUM_SIGNALS = Table(
    "momentum_signals",
    "Past performance at month end, for markets with the whole ranking period.",
    key=(count("ranking_months", "Length of the ranking period."), MONTH_END, SYMBOL),
    values=(
        number("past_return", "Simple return over the ranking period, a fraction."),
        count("rank", "1 is the best performer; ties go by symbol."),
        count("signal", "1 for the top fifth, -1 for the bottom fifth, else 0."),
    ),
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
    "Simple returns before costs, over the month that ends at the date.",
    key=(_RULE, MONTH_END),
    values=(
        number("long_return", "Return of the markets bought, a fraction."),
        number("short_return", "Return of the markets sold, so negative is good."),
        number("long_short_return", "long_return - short_return."),
    ),
)
