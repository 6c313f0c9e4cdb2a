"""The settings and prices behind a book's scenarios, for the stages and for a what-if."""

from collections.abc import Mapping

from assets.books.reading import BookReader, StoredBook
from assets.settings import Settings
from assets.settings.books import BookSettings
from assets.settings.targets import root_of
from riskmodels.books.daily import ScenarioMethod
from riskmodels.books.episodes import Episode, Replay
from riskmodels.books.holdings import LONGEST_PAUSE
from riskmodels.books.shocks import Shock
from riskmodels.futures.specifications import SPECIFICATIONS
from warehouse.span import Span


def scenario_method(settings: Settings, book: BookSettings) -> ScenarioMethod:
    shared = settings.forecasts
    closes = None if book.synchronise is False else settings.dependence.closes or None
    roots = {m.symbol: root_of(m) or "" for m in settings.markets if m.source != "sample"}
    roots = {symbol: root for symbol, root in roots.items() if root in SPECIFICATIONS}
    tail_probs = tuple(sorted(shared.tail_probs))
    return ScenarioMethod(book.window or shared.window, tail_probs, closes, roots or None)


def read_scenarios(
    reader: BookReader, book: StoredBook, scenarios: Mapping[str, Shock | Episode], window: int
) -> tuple[StoredBook, dict[str, Shock | Replay]]:
    """The book with the prices that the shocks need too, and each episode with its own."""
    held, found = list(book.markets), dict[str, Shock | Replay]()
    others: set[str] = set()
    for name, scenario in scenarios.items():
        if isinstance(scenario, Shock):
            members = [m for index in held for m in (scenario.indices or {}).get(index, ())]
            found[name], others = scenario, others | scenario.markets | set(members)
        elif scenario.last <= book.span.last:
            span = Span(scenario.first - LONGEST_PAUSE, scenario.last)
            found[name] = Replay(scenario, reader.markets_within(span, held))
    markets = reader.markets_of(book.positions, book.span, window, others)
    return StoredBook(book.positions, markets, book.span), found
