"""One market's leaderboard, on the days that its models share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from riskmodels.backtesting import ForecastRecord
from riskmodels.comparison.confidence_set import first_identical, model_confidence_set
from riskmodels.comparison.pairwise import diebold_mariano
from riskmodels.conventions import OK, FloatArray, look_up
from riskmodels.inference.regression import newey_west_lags
from riskmodels.scoring import JOINT_LOSSES, fz0_loss, tick_loss

MIN_TEST_DAYS = 100

_SCORES = {
    "n": "Int64",
    "days_dropped": "Int64",
    "breaches": "Int64",
    "breach_rate": float,
    "mean_fz0": float,
    "excess_fz0": float,
    "mean_tick_loss": float,
    "rank": "Int64",
    "rivals_beaten": "Int64",
    "beaten_by": "Int64",
    "mcs_p_value": float,
    "in_mcs": "boolean",
}


@dataclass(frozen=True)
class Comparison:
    scores: pd.DataFrame
    """A row for each model, ranked or not. `status` says why any figure is missing."""
    pairs: pd.DataFrame
    """The Diebold-Mariano tests among the ranked models. Empty if there are none."""
    pairs_by_score: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The same tests under each of the `scores` asked for, with the model's `mean_score`."""


def compare_models(
    loss: pd.Series,
    var: pd.DataFrame,
    es: pd.DataFrame,
    tail_prob: float,
    *,
    min_coverage: float = 0.9,
    confidence: float = 0.9,
    significance: float = 0.05,
    lags: int | Literal["auto"] = 0,
    resamples: int = 1000,
    block: int = 10,
    seed: int = 0,
    scores: Sequence[str] = (),
) -> Comparison:
    """Score forecasts, a column for each model, against the loss in the same row.

    The usual days are those on which at least half of the models forecast. A model that covers
    less than `min_coverage` of them is not ranked, so that it cannot shorten everyone's record.
    The rest are scored on the days that they all cover; `days_dropped` counts the usual days lost.
    With "auto", the lags follow from the number of those days, by the rule of Newey and West.
    """
    _require_sound(loss, var, es, tail_prob)
    joint_losses = {name: look_up(JOINT_LOSSES, name, "score") for name in scores}
    shares = {"min_coverage": min_coverage, "confidence": confidence, "significance": significance}
    for name, share in shares.items():
        if not 0 <= share <= 1:
            raise ValueError(f"{name} is a fraction between 0 and 1; got {share}")
    present = (var.notna() & es.notna()).to_numpy()
    usual = present.any(axis=1) & (2 * present.sum(axis=1) >= present.any(axis=0).sum())
    covered = present[usual].sum(axis=0)
    ranked = (covered > 0) & (covered / max(usual.sum(), 1) >= min_coverage)
    common = usual & present[:, ranked].all(axis=1)

    found: dict[str, np.ndarray] = {}
    pairs, by_score, status = pd.DataFrame(), pd.DataFrame(), "the models share no day"
    if ranked.any() and common.any():
        outcome = loss.to_numpy(float)[common, None]
        own_var, own_es = (frame.to_numpy(float)[np.ix_(common, ranked)] for frame in (var, es))
        daily = fz0_loss(outcome, own_var, own_es, tail_prob)
        found = _means(daily, outcome, own_var, tail_prob)
        found["days_dropped"] = (usual & ~common).sum()
        lags = newey_west_lags(len(daily)) if lags == "auto" else lags
        status = _obstacle(len(daily), ranked.sum(), max(MIN_TEST_DAYS, 2 * block, 2 * lags))
        if status == OK:
            losses = pd.DataFrame(daily, columns=var.columns[ranked])
            pairs = diebold_mariano(losses, lags)
            scored = {k: of(outcome, own_var, own_es, tail_prob) for k, of in joint_losses.items()}
            by_score = _pairs_by_score(scored, losses.columns, lags)
            p_values = model_confidence_set(losses, resamples=resamples, block=block, seed=seed)
            decided = pairs["statistic"].where(pairs["p_value"] < significance).to_numpy()
            by_model = decided.reshape(ranked.sum(), -1)
            found |= {
                "rivals_beaten": (by_model < 0).sum(axis=1),
                "beaten_by": (by_model > 0).sum(axis=1),
                "mcs_p_value": p_values.to_numpy(),
                "in_mcs": p_values.to_numpy() >= round(1 - confidence, 12),
            }

    board = pd.DataFrame(found, index=var.columns[ranked])
    board = board.reindex(index=var.columns, columns=list(_SCORES)).astype(_SCORES)
    board["days_missed"] = usual.sum() - covered
    board["status"] = [
        status if is_ranked else f"not ranked: forecasts on {days} of {usual.sum()} days"
        for is_ranked, days in zip(ranked, covered, strict=True)
    ]
    return Comparison(board.rename_axis("model").reset_index(), pairs, by_score)


def _pairs_by_score(daily: Mapping[str, FloatArray], models: pd.Index, lags: int) -> pd.DataFrame:
    frames = []
    for score, values in daily.items():
        losses = pd.DataFrame(values, columns=models)
        pairs = diebold_mariano(losses, lags)
        frames.append(pairs.assign(score=score, mean_score=pairs["model"].map(losses.mean())))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _means(
    daily: FloatArray, loss: FloatArray, var: FloatArray, tail_prob: float
) -> dict[str, np.ndarray]:
    # Twins take one mean, or rounding would rank them apart.
    mean = daily.mean(axis=0)[first_identical(daily)]
    return {
        "n": np.full(len(mean), len(daily)),
        "breaches": (loss > var).sum(axis=0),
        "breach_rate": (loss > var).mean(axis=0),
        "mean_fz0": mean,
        "excess_fz0": mean - mean.min(),
        "mean_tick_loss": tick_loss(loss, var, tail_prob).mean(axis=0),
        "rank": 1 + (mean < mean[:, None]).sum(axis=1),
    }


def _obstacle(days: int, models: int, needed: int) -> str:
    if models < 2:
        return "not tested: no rival"
    return f"not tested: has {days} days, needs {needed}" if days < needed else OK


def _require_sound(loss: pd.Series, var: pd.DataFrame, es: pd.DataFrame, tail_prob: float) -> None:
    aligned = loss.index.equals(var.index) and loss.index.equals(es.index)
    if not (aligned and var.columns.equals(es.columns)):
        raise ValueError("loss, var and es need the same rows, and var and es the same columns")
    if np.isinf(loss).any():
        raise ValueError("some losses are infinite and have no score; leave those days out")
    if (es.to_numpy(float) <= 0).any():
        raise ValueError("some es is not above 0; give var and es as positive losses")
    for model in var:
        ForecastRecord(loss, var[model], es[model], tail_prob)
