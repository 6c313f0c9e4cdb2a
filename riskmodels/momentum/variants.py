"""The strategies' names, and named departures from their design."""

from dataclasses import dataclass
from typing import NamedTuple

from riskmodels.momentum.memory import (
    HORIZONS,
    TRADING_DAYS,
    Frequency,
    HurstRule,
    Memory,
    RatioRule,
)
from riskmodels.momentum.whitening import HurstInput

PERIODS = (1, 3, 6, 9, 12)
QUINTILES = 5
RANK, HURST = "rank", "Hurst"
_MEMORY_PERIODS = (1, 3, 6, 12)


class Design(NamedTuple):
    ranking_months: int
    measure: str
    """`RANK`, `HURST`, or a variance ratio such as q2."""
    holding_months: int = 1
    only_follows: bool = False


def _designs() -> dict[str, Design]:
    designs = {f"R{r}-H{h}": Design(r, RANK, h) for r in PERIODS for h in PERIODS}
    for r in _MEMORY_PERIODS:
        for measure in [*(f"q{q}" for q in HORIZONS if q <= r + 1), HURST]:
            designs[f"R{r}-{measure}"] = Design(r, measure)
            designs[f"R{r}-{measure}-P"] = Design(r, measure, only_follows=True)
    return designs


DESIGNS = _designs()


@dataclass(frozen=True)
class Variant:
    """Repeats the strategies that its changes touch, under names such as R12-H1/terciles.

    What is None stays as it is in the plain strategies.
    """

    name: str
    quantiles: int | None = None
    """Winners and losers are the top and bottom of this many groups."""
    ratio_window: tuple[int, ...] | None = None
    """In periods, and averaged if there are several. By default, as long a time as before."""
    ratio_frequency: Frequency | None = None
    ratio_smoothing: int | None = None
    hurst_window: int | None = None
    hurst_estimators: tuple[str, ...] | None = None
    hurst_input: HurstInput | None = None
    hurst_band: tuple[float, float] | None = None
    strategies: tuple[str, ...] | None = None
    """Only these of the strategies touched."""

    def __post_init__(self) -> None:
        if self.quantiles is not None and self.quantiles < 2:
            raise ValueError("quantiles is 2 or more, such as 3 for terciles")
        if self.ratio_frequency not in (None, *TRADING_DAYS):
            raise ValueError(f"ratio_frequency is one of {', '.join(TRADING_DAYS)}")
        self.ratio_rule(Memory())
        self.hurst_rule(Memory())
        if not (touched := self._touched()):
            raise ValueError(
                f"variant {self.name!r} changes nothing; set quantiles, or a key that begins "
                "with ratio_ or hurst_"
            )
        for strategy in self.strategies or ():
            if strategy not in touched:
                raise ValueError(
                    f"variant {self.name!r} does not change a strategy {strategy!r}; choose from "
                    f"{', '.join(touched)}"
                )

    @property
    def designs(self) -> dict[str, Design]:
        """By the strategies' full names."""
        return {f"{name}/{self.name}": DESIGNS[name] for name in self.strategies or self._touched()}

    def ratio_rule(self, memory: Memory) -> RatioRule:
        frequency = self.ratio_frequency or "monthly"
        as_long = round(memory.ratio_window * TRADING_DAYS["monthly"] / TRADING_DAYS[frequency])
        smoothing = 1 if self.ratio_smoothing is None else self.ratio_smoothing
        return RatioRule(self.ratio_window or (as_long,), frequency, smoothing)

    def hurst_rule(self, memory: Memory) -> HurstRule:
        return HurstRule(
            memory.hurst_window if self.hurst_window is None else self.hurst_window,
            self.hurst_estimators or memory.hurst_estimators,
            self.hurst_input or HurstRule.input,
            self.hurst_band or HurstRule.band,
        )

    def _touched(self) -> list[str]:
        changed = {key.partition("_")[0] for key, value in vars(self).items() if value is not None}
        keys = {RANK: "quantiles", HURST: "hurst"}
        return [name for name, one in DESIGNS.items() if keys.get(one.measure, "ratio") in changed]
