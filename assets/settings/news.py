"""The section [news]."""

from collections.abc import Sequence
from datetime import time
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from assets.settings.file_options import FileOptions
from assets.settings.momentum import FactorSeries
from assets.settings.section import MOST_RESAMPLES, Name, require_distinct, require_known
from riskmodels.momentum.factors import ALPHA
from riskmodels.news import INDICATORS, Sorting
from riskmodels.news.indicators import CUSUM_ALLOWANCE
from riskmodels.news.mixes import Mixing
from riskmodels.news.styles import MARKET, STYLES
from warehouse.tables.news_sources import FEED, STOCK_PRICES

_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Positive = Annotated[_Finite, Field(gt=0)]
_NotNegative = Annotated[_Finite, Field(ge=0)]


class StockFile(FileOptions):
    path: Name


class News(FileOptions):
    """The reading options are the feed's: `column` holds its score."""

    most_entries: ClassVar = {"lags": 100}

    path: Name
    prices: StockFile | None = None
    caveat: Name | None = None
    kind: Literal["events", "daily_means"] | None = None
    keep: dict[Name, float | str] = Field(default_factory=dict)
    scale: tuple[_Finite, _Finite] = (-1, 1)
    close: time = time(16)
    feed_timezone: Name | None = None

    relevance_scale: _Positive = 100
    min_relevance: _NotNegative | None = None
    min_novelty_days: _NotNegative = 90
    keep_neutral: bool = False

    indicators: Annotated[tuple[str, ...], Field(min_length=1)] = INDICATORS
    threshold: Annotated[float, Field(ge=0, lt=1)] = 0
    cusum_allowance: Annotated[float, Field(ge=0, lt=1)] = CUSUM_ALLOWANCE
    quantiles: Annotated[int, Field(ge=2, le=100)] | None = None
    min_stocks: Annotated[int, Field(ge=2, le=100_000)] = 2
    lags: tuple[Annotated[int, Field(ge=1, le=100)], ...] = Sorting.lags
    cost: Annotated[float, Field(ge=0, lt=0.1)] = Sorting.cost

    series: tuple[FactorSeries, ...] = ()
    factors: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    mixed: tuple[str, ...] | None = None
    min_months: Annotated[int, Field(ge=3, le=1200)] = Mixing.min_months
    risk_aversion: _Positive = Mixing.risk_aversion
    draws: Annotated[int, Field(ge=99, le=MOST_RESAMPLES)] = 1000
    block: Annotated[int, Field(ge=1, le=1200)] = 6

    @property
    def sorting(self) -> Sorting:
        """A project's few dozen markets are sorted into thirds."""
        quantiles = self.quantiles or (Sorting.quantiles if self.prices else 3)
        lags = tuple(sorted(set(self.lags)))
        return Sorting(quantiles, max(self.min_stocks, quantiles), lags, self.cost)

    @property
    def benchmark_factors(self) -> tuple[str, ...]:
        own = tuple(series.name for series in self.series)
        from_prices = (
            (MARKET, "size", "momentum", "reversal") if self.prices else (MARKET, "momentum")
        )
        return self.factors or own or from_prices

    @property
    def mixed_indicators(self) -> tuple[str, ...]:
        usual = (name for name in ("SENT_1", "SENTMOM", "wSENT_td_3") if name in self.indicators)
        return tuple(usual) if self.mixed is None else self.mixed

    @field_validator("prices", mode="before")
    @classmethod
    def _a_path_will_do(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given

    @field_validator("feed_timezone")
    @classmethod
    def _feed_zone_exists(cls, name: str | None) -> str | None:
        return cls._zone_exists(name)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.scale[0] == self.scale[1]:
            raise ValueError("scale is the worst score and the best, such as [1, 5]")
        if self.close.tzinfo:
            raise ValueError("close is a local time, such as 16:00:00; name its zone in timezone")
        if (self.min_relevance or 0) >= self.relevance_scale:
            raise ValueError(
                f"no relevance can exceed min_relevance = {self.min_relevance:g}; lower it, or "
                "correct relevance_scale"
            )
        for names, known in ((self.indicators, INDICATORS), (self.mixed or (), self.indicators)):
            require_distinct("indicator", names)
            for name in names:
                require_known("indicator", name, known)
        return self

    def require_factors_among(self, symbols: Sequence[str], sources: Sequence[str]) -> None:
        own = [ALPHA, *INDICATORS, MARKET, *STYLES, *(series.name for series in self.series)]
        require_distinct("name (of a news series, an indicator or a built-in factor)", own)
        known = [*own[1 + len(INDICATORS) :], *symbols]
        require_distinct("in news.factors, factor", self.factors or ())
        for name in self.factors or ():
            require_known("factor in news.factors:", name, known)
            if name in symbols and name in own:
                raise ValueError(f"{name!r} in news.factors is also a market; rename one of them")
        for name in {FEED, STOCK_PRICES} & set(sources):
            raise ValueError(f"{name!r} names a file of [news]; rename that market or book")
