"""A rule walked forward over one market or several, with no warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskmodels.combination.applying import combine
from riskmodels.combination.catalogue import RULES
from riskmodels.combination.learning import FEWEST_DAYS, CombinationSpec, learn, rule_schedule
from riskmodels.combination.sample import samples_of
from riskmodels.combination.tuning import FEWEST_CANDIDATES, MOST_CANDIDATES
from riskmodels.conventions import OK, checked_tail_probs, look_up, loss_sign
from riskmodels.frames import stack
from riskmodels.walk_forward import Schedule

_KEY = ["model", "side", "tail_prob", "date"]


@dataclass(frozen=True)
class Combined:
    """Every frame has the columns side, tail_prob and date."""

    risk: pd.DataFrame
    """Laid out like the members' forecasts."""
    fits: pd.DataFrame
    """A row for each refit: n, status and network."""
    weights: pd.DataFrame
    """A row for each refit and member used: var_weight and es_weight, or a network's importance."""
    tuning: pd.DataFrame
    """A row for each tuning and parameter: value and at_edge."""


def combine_forecasts(
    forecasts: pd.DataFrame,
    returns: pd.Series | pd.DataFrame,
    rule: str = "inverse-rank",
    *,
    window: int = 2500,
    min_days: int = 250,
    refit: Schedule | None = None,
    candidates: int | None = None,
    retune_years: int | None = None,
) -> Combined:
    """Combine all the models in `forecasts`, as `forecast_risk` gives them for these log returns.

    To pool markets, give the forecasts a column `symbol` and the returns a column for each. A
    forecast is scored against the return of its market's next day, unless that is NaN.
    Weights are equal for `min_days`, and then learnt from up to `window` days: by default monthly,
    or yearly for the costly rules. A tuned rule tries up to `candidates` settings every
    `retune_years`; each rule has its own default for both.
    """
    look_up(RULES, rule, "rule", cutoff=0)
    if not FEWEST_DAYS <= min_days <= window:
        raise ValueError(f"min_days must be from {FEWEST_DAYS} to the window, {window}")
    if candidates is not None and not FEWEST_CANDIDATES <= candidates <= MOST_CANDIDATES:
        raise ValueError(f"candidates must be from {FEWEST_CANDIDATES} to {MOST_CANDIDATES}")
    if retune_years is not None and retune_years < 1:
        raise ValueError("retune_years must be at least 1")
    pooled = isinstance(returns, pd.DataFrame)
    _require_sound(forecasts, ["symbol", *_KEY] if pooled else _KEY)
    forecasts = forecasts if "status" in forecasts else forecasts.assign(status=OK)
    markets = dict(list(forecasts.groupby("symbol"))) if pooled else {"": forecasts}
    by_symbol = returns if pooled else {"": returns}
    if absent := [symbol for symbol in markets if symbol not in by_symbol]:
        raise ValueError(f"the returns have no column for {absent[0]!r}; add it")

    members = tuple(sorted(forecasts["model"].unique()))
    schedule = refit or rule_schedule(rule, "monthly", "yearly")
    method = CombinationSpec(
        rule, members, window, min_days, schedule, pooled, candidates, retune_years
    )
    learnt = learn(
        method,
        [samples_of(_outcomes(rows, by_symbol[name]), members) for name, rows in markets.items()],
        sorted(forecasts.groupby(["side", "tail_prob"]).indices),
        method.refit_windows(_days(forecasts)),
    )
    risk = {n: combine(method, rows, learnt.fits, learnt.weights) for n, rows in markets.items()}
    return Combined(stack(risk, "symbol") if pooled else risk[""], **vars(learnt))


def _days(forecasts: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(forecasts["date"].unique()).sort_values()


def _outcomes(forecasts: pd.DataFrame, returns: pd.Series) -> pd.DataFrame:
    if not isinstance(returns.index, pd.DatetimeIndex) or np.isinf(returns).any():
        raise ValueError("returns need a DatetimeIndex and no infinities; mark a bad one as NaN")
    days = _days(forecasts).union(returns.dropna().index)
    following = days.searchsorted(forecasts["date"]) + 1
    moves = np.append(returns.reindex(days), np.nan)[following]
    signs = forecasts["side"].map({side: loss_sign(side) for side in forecasts["side"].unique()})
    scored = ~np.isnan(moves)
    return forecasts[scored].assign(
        outcome_date=days[following[scored]], loss=(signs.to_numpy(float) * moves)[scored]
    )


def _require_sound(forecasts: pd.DataFrame, key: Sequence[str]) -> None:
    if absent := [name for name in (*key, "var", "es") if name not in forecasts]:
        raise ValueError(f"the forecasts lack the columns {absent}; see `forecast_risk`")
    if not pd.api.types.is_datetime64_dtype(forecasts["date"]):
        raise ValueError("the forecasts' dates need pandas.to_datetime, and no time zone")
    if forecasts["model"].nunique() < 2:
        raise ValueError("a combination needs the forecasts of at least two models")
    if forecasts.duplicated(key).any():
        raise ValueError(
            f"the forecasts repeat a ({', '.join(key)}); to pool markets, give returns as a frame"
        )
    checked_tail_probs(forecasts["tail_prob"].unique())
    var, es = forecasts["var"], forecasts["es"]
    if not ((var > 0) & (es >= var) & np.isfinite(es) | var.isna() & es.isna()).all():
        raise ValueError("give var and es as positive losses with es >= var, or both as NaN")
