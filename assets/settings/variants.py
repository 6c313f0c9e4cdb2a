"""The sections [[forecasts.variants]]."""

import re
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from assets.settings.section import MOST_DAYS, Section, require_known
from riskmodels import books
from riskmodels.forecasting import MODELS, Variant
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.variants import require_parameter
from riskmodels.walk_forward import Schedule

MOST_VARIANTS = 1000

_COMMON_KEYS = ("name", "base", "window", "refit", "min_window", "since")
# The table `diagnostics` names its series after models, filters and the returns themselves.
_TAKEN = {*MODELS, *books.MODELS, *FILTERS, "returns"}
_RESERVED = re.compile(r"combo-.*|headline-\d")

_Days = Annotated[int, Field(ge=100, le=MOST_DAYS)]
_Decay = Annotated[float, Field(gt=0, le=1, strict=True)]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class VariantSettings(Section):
    name: str
    base: str
    window: _Days | Literal["expanding"] | None = None
    refit: Schedule | None = None
    min_window: _Days | None = None
    since: Annotated[date, Field(ge=date(1900, 1, 1))] | None = None

    decay: _Decay | None = None
    filter_decay: _Decay | None = None
    tail_decay: _Decay | None = None
    autoregressive: bool | None = None
    nu: Annotated[_Number, Field(gt=2)] | None = None
    kurtosis_of: Literal["residuals", "returns"] | None = None
    simple_returns: bool | None = None
    pot_share: Annotated[_Number, Field(gt=0, lt=0.5)] | None = None
    trimming: _Number | None = None
    rank_bandwidth: _Number | None = None
    loss_bandwidth: _Number | None = None

    @cached_property
    def variant(self) -> Variant:
        options = self.model_dump(exclude=set(_COMMON_KEYS), exclude_none=True)
        return Variant(self.base, self.window, self.refit, self.min_window, self.since, options)

    @model_validator(mode="before")
    @classmethod
    def _keys_suit_the_base(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(base := given.get("base"), str):
            require_known("base model", base, MODELS)
            for key in given:
                require_parameter(base, key, (*_COMMON_KEYS, *MODELS[base].options))
        return given

    @field_validator("window", mode="wrap")
    @classmethod
    def _window_is_days_or_expanding(cls, given: Any, validate: Any) -> Any:
        try:
            return validate(given)
        except ValueError:
            raise ValueError(f'is from 100 to {MOST_DAYS:,} days, or "expanding"') from None

    @field_validator("name")
    @classmethod
    def _name_is_free(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}", name):
            raise ValueError("has 1 to 40 letters, digits, dots, hyphens or underscores: whs-0.999")
        if name.lower() in _TAKEN or _RESERVED.fullmatch(name.lower()):
            raise ValueError(f"{name!r} is one of Tailmill's own names; choose another")
        return name

    @model_validator(mode="after")
    def _is_a_model(self) -> Self:
        self.variant  # noqa: B018
        return self
