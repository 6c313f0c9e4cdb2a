"""A model of the catalogue with a window, a schedule or options of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from riskmodels.forecasting.base import Model
from riskmodels.forecasting.catalogue import find_model
from riskmodels.walk_forward import Expanding, Schedule

_EXPANDING_KEYS = ("min_window", "since")


@dataclass(frozen=True)
class Variant:
    """What is left out is as for the other models.

    An expanding window begins at `since`, or at the first return, and gives forecasts once it holds
    `min_window` returns. `options` are those of the base model, such as `{"decay": 0.999}`.
    """

    base: str
    window: int | Literal["expanding"] | None = None
    refit: Schedule | None = None
    min_window: int | None = None
    since: date | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in self.options:
            require_parameter(self.base, name, find_model(self.base).options)
        if isinstance(self.window, str) and not self.expanding:
            raise ValueError(f'window is a number of days or "expanding", not {self.window!r}')
        for name in _EXPANDING_KEYS:
            if getattr(self, name) is not None and not self.expanding:
                raise ValueError(f'{name} needs window = "expanding"; set that, or remove {name}')
        find_model(self.base).with_options(self.options)

    @property
    def model(self) -> Model:
        return find_model(self.base).with_options(self.options)

    @property
    def expanding(self) -> Expanding | None:
        return Expanding(self.since) if self.window == "expanding" else None

    @property
    def description(self) -> str:
        return _label(self.base, self._walk | dict(self.options))

    @property
    def filter_labels(self) -> dict[str, str]:
        """By filter, the name of its fits. Variants that fit a filter alike share them."""
        model = self.model
        return {n: _label(n, self._walk | dict(model.filter_options)) for n in model.filter_names}

    def first_window(self, usual: int) -> int:
        """The number of returns behind the first forecast."""
        return self.window if isinstance(self.window, int) else self.min_window or usual

    @property
    def _walk(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("window", *_EXPANDING_KEYS, "refit")}
        return {name: value for name, value in own.items() if value is not None}


def find_variant(name: str, variants: Mapping[str, Variant] | None) -> Variant:
    """A model of the catalogue is the variant of itself that changes nothing."""
    if variants and name in variants:
        return variants[name]
    find_model(name)
    return Variant(name)


def require_parameter(base: str, name: str, accepted: tuple[str, ...]) -> None:
    if name not in accepted:
        valid = ", ".join(("window", *_EXPANDING_KEYS, "refit", *find_model(base).options))
        raise ValueError(f"{base} has no parameter {name!r}; it takes {valid}")


def _label(name: str, settings: Mapping[str, Any]) -> str:
    listed = ", ".join(f"{key}={str(value).lower()}" for key, value in settings.items())
    return f"{name}({listed})" if listed else name
