"""How the rules fare on history, on each of its years, and on reshuffled years."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.performance import Performance, drawdowns, performance_measures
from riskmodels.protection.paths import Paths
from riskmodels.protection.rules import ExposureRule, constant_mix, rules_for
from riskmodels.protection.simulation import Trajectory, simulate
from riskmodels.protection.terms import Terms
from riskmodels.protection.volatility import DAYS_IN_YEAR

Design = Literal["path", "rolling", "bootstrap"]
_MATCHED = "es-matched"
_COLUMNS = (
    *(field.name for field in fields(Performance)),
    *("participation", "turnover", "premium", "below_floor", "worst_shortfall", "share_locked"),
)
_DEFAULT_TERMS = Terms()


@dataclass(frozen=True)
class Trial:
    """One design's paths, and the rules to try on them. None stands for what cannot be had."""

    paths: Paths | None
    rules: Mapping[str, ExposureRule | None]
    is_yearly: bool
    why_missing: str = f"needs {DAYS_IN_YEAR} days"

    def score(self, terms: Terms, names: Iterable[str]) -> pd.DataFrame:
        """A row per rule. The premium is left to `with_premiums`."""
        return pd.DataFrame([{"strategy": name} | self._row(name, terms) for name in names])

    def returns(self, terms: Terms) -> dict[str, FloatArray]:
        """By rule, of the periods that are scored."""
        nets = (
            (name, simulate(rule, self.paths, terms).net)
            for name, rule in self.rules.items()
            if rule and self.paths
        )
        return {name: _yearly(net) if self.is_yearly else net[0, :-1] for name, net in nets}

    def _row(self, name: str, terms: Terms) -> dict[str, Any]:
        row = dict.fromkeys(_COLUMNS, np.nan)
        if self.paths is None or (rule := self.rules[name]) is None:
            return row | {"status": self.why_missing}
        measure = _of_years if self.is_yearly else _of_days
        return row | measure(simulate(rule, self.paths, terms), self.paths, terms) | {"status": OK}


def score_protection(
    market: pd.DataFrame,
    terms: Terms = _DEFAULT_TERMS,
    paths: int = 5000,
    block: float = 15,
    seed: int = 0,
) -> pd.DataFrame:
    """A row per design and strategy for a `protected_market`. The bootstrap draws `paths` years.

    The design 'path' scores daily returns, and the others yearly ones. 'es-matched' is the fixed
    mix whose yearly ES is the loss that the floor allows: hindsight, and so only a yardstick.
    """
    frames = [
        with_premiums(trial.score(terms, trial.rules)).assign(design=design)
        for design, trial in trials(market, terms, paths, block, seed).items()
    ]
    return pd.concat(frames, ignore_index=True)


def trials(
    market: pd.DataFrame, terms: Terms, paths: int, block: float, seed: int
) -> dict[Design, Trial]:
    if len(market) < 2:
        raise ValueError("scores need at least two closes")
    if paths < 1 or block < 1:
        raise ValueError(f"paths and block are 1 or more, not {paths} and {block}")

    def of_years(sample: Callable[[], Paths]) -> Trial:
        try:
            years = sample()
        except FitError as error:
            return Trial(None, {**rules_for(market), _MATCHED: None}, True, str(error))
        matched = constant_mix(_matched_share(years, terms))
        return Trial(years, {**rules_for(market), _MATCHED: matched}, True)

    rolling = of_years(lambda: Paths.rolling(market))
    return {
        "path": Trial(Paths.historical(market), rolling.rules, False),
        "rolling": rolling,
        "bootstrap": of_years(lambda: Paths.bootstrap(market, terms.tail_prob, paths, block, seed)),
    }


def with_premiums(scores: pd.DataFrame) -> pd.DataFrame:
    """For the rows of one design."""
    held = scores.loc[scores["strategy"] == "buy-and-hold", "annual_return"].item()
    return scores.assign(premium=held - scores["annual_return"])


def _of_days(trajectory: Trajectory, paths: Paths, terms: Terms) -> dict[str, Any]:
    # Nothing has followed the last close yet.
    earned = Trajectory(*(values[0, :-1] for values in trajectory))
    measures = performance_measures(
        earned.net, cash_returns=paths.cash[0, :-1], tail_prob=terms.tail_prob
    )
    wealth = trajectory.wealth[0, paths.resets]
    opening, closing = wealth[:-1], wealth[1:]
    return vars(measures) | _trading_measures(
        earned, closing[opening > 0] / opening[opening > 0] - 1, terms
    )


def _of_years(trajectory: Trajectory, paths: Paths, terms: Terms) -> dict[str, Any]:
    years = _yearly(trajectory.net)
    measures = _measures_of_years(years, terms, _yearly(paths.cash))
    drawdown = drawdowns(trajectory.net.T).max(axis=0).mean()
    # The years are alternatives and do not follow each other, so nothing compounds across them.
    within_years = {
        "cumulative_return": np.nan,
        "max_drawdown": drawdown,
        "calmar": measures.annual_return / drawdown if drawdown > 0 else np.nan,
        "annual_growth": np.expm1(np.log1p(years).mean()) if years.min() > -1 else -1.0,
    }
    return vars(measures) | within_years | _trading_measures(trajectory, years, terms)


def _measures_of_years(
    years: FloatArray, terms: Terms, cash: FloatArray | float = 0.0
) -> Performance:
    # Thousands of good years overflow when they are compounded, and those measures are not used.
    with np.errstate(over="ignore", invalid="ignore"):
        return performance_measures(
            years, periods_per_year=1, cash_returns=cash, tail_prob=terms.tail_prob
        )


def _trading_measures(trajectory: Trajectory, years: FloatArray, terms: Terms) -> dict[str, float]:
    shortfalls = np.maximum(terms.floor - 1 - years, 0)
    return {
        "participation": float(trajectory.exposure.mean()),
        "turnover": float(DAYS_IN_YEAR * trajectory.turnover.mean()),
        "below_floor": float((shortfalls > 1e-12).mean()) if years.size else np.nan,
        "worst_shortfall": float(shortfalls.max()) if years.size else np.nan,
        "share_locked": float(trajectory.locked.mean()),
    }


def _matched_share(years: Paths, terms: Terms) -> float:
    def excess_es(share: float) -> float:
        returns = _yearly(simulate(constant_mix(share), years, terms).net)
        return _measures_of_years(returns, terms).es - (1 - terms.floor)

    if excess_es(1.0) <= 0:
        return 1.0
    from scipy.optimize import brentq  # Slow to import, and the settings import this module.

    return 0.0 if excess_es(0.0) >= 0 else float(brentq(excess_es, 0.0, 1.0, xtol=1e-4))


def _yearly(daily: FloatArray) -> FloatArray:
    return np.maximum(1 + daily, 0).prod(axis=1) - 1
