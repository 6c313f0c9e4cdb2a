"""Momentum. A position dated D first earns the next day's return."""

from warehouse.declarations import Table, count, number, text
from warehouse.tables.common import MONTH_END, SYMBOL

_RULE = text("strategy", "R12-H1 ranks on 12 months and holds for 1.")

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
