"""How much of each limit a book uses."""

from warehouse.declarations import Table, flag, number, text
from warehouse.tables.books import BOOK
from warehouse.tables.common import DATE

LIMIT_CHECKS = Table(
    "limit_checks",
    "Each limit on each of its book's days. Query limit_usage, which also knows what is late now.",
    key=(BOOK, text("name", "The limit's name, such as '99% VaR'."), DATE),
    values=(
        text("measure", "'var', 'es', 'scenario_loss', 'lots' or 'notional'."),
        text("scenario", "For a scenario loss, the scenario that gave it."),
        number("used", "In lots or the book's currency, never negative; NULL if it is unknown."),
        number("allowed", "The limit's `amount`."),
        number("share", "What is used over what is allowed."),
        text("state", "'ok', 'warning' or 'over'. A doubtful figure is never 'ok'."),
        flag("is_doubtful", "Whether the figure is missing, incomplete or stale."),
        text("status", "Why the state is not 'ok'."),
    ),
    checks=("state IN ('ok', 'warning', 'over')", "state <> 'ok' OR NOT is_doubtful"),
)
