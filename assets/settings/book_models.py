"""Which models run on a book, and by which route."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from pydantic import ValidationError

from assets.settings.combinations import Combinations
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
    members = (book.combination and book.combination.members) or ()
    for model in (*book.models, *members):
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
    """As in [combinations] unless the book says otherwise, and never pooled."""
    if not (rules := [_RULES[model] for model in book.models if model in _RULES]):
        if book.combination:
            raise ValueError(
                f"books[{book.name}] has a combination but no rule; add one to its models, such as "
                "combo-inverse-rank"
            )
        return []
    shared = settings.combinations.model_dump(exclude={"pooled", "long_only"})
    own = book.combination.model_dump(exclude_none=True) if book.combination else {}
    members = _members(settings, book)
    try:
        chosen = Combinations.model_validate(shared | own | {"rules": rules, "members": members})
    except ValidationError as error:
        raise ValueError(f"books[{book.name}]: {error.errors()[0]['ctx']['error']}") from None
    return chosen.methods(members)


def _members(settings: "Settings", book: "BookSettings") -> Sequence[str]:
    """The book's own, or those of [combinations] that can run on a book."""
    if book.combination and (own := book.combination.members) is not None:
        for member in own:
            if member in _RULES:
                raise ValueError(f"books[{book.name}]: {member} cannot be a member; remove it")
            if member in books.MODELS and member not in book.models:
                raise ValueError(f"books[{book.name}] combines {member}; add it to its models")
        return own
    shared = settings.combinations.members_among(settings.forecasts.models)
    members = [member for member in shared if not _unmet_need(settings, member)]
    if len(members) < 2:
        raise ValueError(
            f"books[{book.name}]: a combination needs two members that can run on a book; "
            "list them in [forecasts] and [combinations]"
        )
    return members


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
    if variant.model.simple_returns:
        return "log returns"
    return "an expanding window" if variant.expanding else None
