"""Takes arguments as Python users write them, and refuses the rest by name."""

from collections.abc import Callable, Iterable
from datetime import date
from difflib import get_close_matches
from inspect import signature
from math import isfinite
from typing import Any

from tailmill._errors import TailmillError

_SET_BY_THE_PRICES = {"symbol", "source", "path", "ticker", "roll"}


def require_known(function: Callable[..., Any], market: Iterable[str]) -> None:
    """`**market` would swallow a misspelt argument."""
    from assets.settings.markets import Market

    keys = Market.model_fields.keys() - _SET_BY_THE_PRICES
    own = [name for name in signature(function).parameters if name != "market"]
    for key in market:
        if key not in keys:
            nearest = get_close_matches(key, [*own, *keys], n=1, cutoff=0.75)
            hint = f"Did you mean {nearest[0]}=?" if nearest else f"It takes {', '.join(own)}."
            raise TypeError(f"{function.__name__}() has no argument {key!r}. {hint}")


def several(given: Any) -> list[Any]:
    if getattr(given, "ndim", None) == 0:
        return [given[()]]
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def level(given: Any) -> Any:
    """1 - 0.975 is 0.025, and so is its float32: rows are looked up by it."""
    try:
        return round(float(str(given)), 12)
    except ValueError:
        return given


def levels(given: Any) -> list[Any]:
    return [level(one) for one in several(given)]


def by_name(given: Any, argument: str) -> dict[str, Any]:
    """From a dict or a Series."""
    from pipelines.notebook.shapes import symbol_of

    if not hasattr(given, "items"):
        raise TailmillError(f"{argument} needs a name for each size. Pass a dict or a Series.")
    items = [(symbol_of(name), size) for name, size in given.items()]
    if len(dict(items)) < len(items):
        raise TailmillError(f"{argument} has a name twice. Add up the sizes of each.")
    return dict(items)


def number(given: Any, where: str) -> float:
    try:
        if isfinite(value := float(given)):
            return value
    except (TypeError, ValueError):
        pass
    raise TailmillError(f"{where} is {given!r}. Pass a finite number.")


def day(given: date | str | None, argument: str) -> date | None:
    try:
        return None if given is None else date.fromisoformat(str(given)[:10])
    except ValueError:
        raise TailmillError(f"{argument}={given!r} is no date. Write it as '2024-01-31'.") from None
