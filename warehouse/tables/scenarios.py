"""What each book would gain or lose in made-up moves and in past episodes."""

from warehouse.declarations import Table, number, text
from warehouse.tables.books import BOOK
from warehouse.tables.common import DATE, STATUS

SCENARIO_RESULTS = Table(
    "scenario_results",
    "Each day's positions in each scenario. An episode has rows from its last day on.",
    key=(BOOK, text("scenario", "Its name in the settings, or that of a built-in episode."), DATE),
    values=(
        text("kind", "'moves' or 'episode' if it is in the settings, and otherwise 'built-in'."),
        number("pnl_amount", "The gain in the book's currency, less what the status leaves out."),
        number("simple_return", "The gain as a fraction of the book's value."),
        STATUS,
    ),
)
