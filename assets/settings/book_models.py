"""Which models run on a book, and by which route."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from assets.settings.section import require_distinct, require_known
from riskmodels import books, forecasting
from riskmodels.books.models import DEFAULT_MODELS
from riskmodels.combination import RULES
from riskmodels.combination.catalogue import model_name
from riskmodels.combination.learning import CombinationSpec
from riskmodels.forecasting.filtering import FILTERS

if TYPE_CHECKING:
    from assets.settings.books import BookSettings
    from assets.settings.schema import Settings

DEFAULT_BOOK_MODELS = ("headline", *DEFAULT_MODELS)

_RULES = {model_name(rule): rule for rule in RULES}


def require_book_models(models: Sequence[str]) -> None:
    for model in models:
        require_known("model", model, [*books.MODELS, *forecasting.MODELS, *_RULES])
        if _needs_ranges(model):
            raise ValueError(f"{model} needs highs and lows, which a book has not; remove it")
    require_distinct("model", models)


def require_copula_filters(names: Iterable[str]) -> None:
    for name in names:
        require_known("filter in copula_filters:", name, FILTERS)
        if FILTERS[name].needs_ranges:
            raise ValueError(f"{name} needs highs and lows, which a book has not; choose another")


def combinations_of(settings: "Settings", book: "BookSettings") -> list[CombinationSpec]:
    """With the members of [combinations] that can run on a book, and never pooled."""
    if not (rules := [_RULES[model] for model in book.models if model in _RULES]):
        return []
    shared = settings.combinations
    members = [m for m in shared.members_among(settings.forecasts.models) if not _needs_ranges(m)]
    if len(members) < 2:
        raise ValueError(
            f"books[{book.name}]: a combination needs two members that do without highs and lows; "
            "list them in [forecasts] and [combinations]"
        )
    own = shared.model_copy(update={"rules": rules, "members": members, "pooled": False})
    return own.methods(members)


def scenario_models(settings: "Settings", book: "BookSettings") -> list[str]:
    """Headline and the models of single markets: those listed, and those that it combines."""
    members = [member for method in combinations_of(settings, book) for member in method.members]
    return list(dict.fromkeys(m for m in (*book.models, *members) if m in forecasting.MODELS))


def _needs_ranges(model: str) -> bool:
    filters = forecasting.MODELS[model].filter_names if model in forecasting.MODELS else ()
    return any(FILTERS[name].needs_ranges for name in filters)
