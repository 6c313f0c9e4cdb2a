"""Which models run on a book, and by which route."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from assets.settings.section import require_known
from riskmodels import books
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


def require_book_models(settings: "Settings", book: "BookSettings") -> None:
    known = [*books.MODELS, *settings.forecasts.catalogue, *_RULES]
    for model in book.models:
        require_known(f"model in books[{book.name}]:", model, known)
        if need := _unmet_need(settings, model):
            raise ValueError(
                f"books[{book.name}]: {model} needs {need}, which a book has not; remove it"
            )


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
    members = [
        m for m in shared.members_among(settings.forecasts.models) if not _unmet_need(settings, m)
    ]
    if len(members) < 2:
        raise ValueError(
            f"books[{book.name}]: a combination needs two members that can run on a book; "
            "list them in [forecasts] and [combinations]"
        )
    own = shared.model_copy(update={"rules": rules, "members": members, "pooled": False})
    return own.methods(members)


def scenario_models(settings: "Settings", book: "BookSettings") -> list[str]:
    """Headline and the models of single markets: those listed, and those that it combines."""
    members = [member for method in combinations_of(settings, book) for member in method.members]
    known = settings.forecasts.catalogue
    return list(dict.fromkeys(m for m in (*book.models, *members) if m in known))


def _unmet_need(settings: "Settings", model: str) -> str | None:
    """What keeps a model of a single market from running on a book."""
    if model not in settings.forecasts.catalogue:
        return None
    variant = settings.forecasts.variant(model)
    if variant.model.needs_ranges:
        return "highs and lows"
    return "an expanding window" if variant.expanding else None
