"""The estimators by name, as Mehlitz (2021) calls them, and the functions that apply them."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray, checked_tail_probs
from riskmodels.estimators import _historical, _parametric, _smoothed
from riskmodels.estimators._samples import SortedLosses
from riskmodels.estimators.tuning import Tuning

_FORMULAS: Final[dict[str, Callable[[SortedLosses], FloatArray]]] = {
    "ND": _parametric.normal,
    "POT": _parametric.peaks_over_threshold,
    "H": _historical.h,
    "H1": _historical.h1,
    "H2": _historical.h2,
    "H3": _historical.h3,
    "J1": _historical.j1,
    "J2": _historical.j2,
    "K1": _smoothed.k1,
    "K2": _smoothed.k2,
    "EMP": _historical.empirical,
}
CLASSIC: Final = ("ND", "POT", "H", "H1", "H2", "H3", "J1", "J2", "K1", "K2")
_AVERAGES: Final = {
    "MV": CLASSIC,
    "C1": ("H", "H1", "K1"),
    "C2": ("ND", "H", "H1", "H2", "H3", "J1", "J2", "K1"),
    "C3": ("H1", "J1", "K1"),
    "C4": ("POT", "J1", "J2", "K1", "K2"),
    "C5": ("H1", "K2"),
    "C6": ("ND", "K2"),
    "C7": ("ND", "K2", "H1"),
}
ESTIMATORS: Final[tuple[str, ...]] = (*_FORMULAS, *_AVERAGES)
_TUNED_BY: Final = {
    "pot_share": {"POT"},
    "trimming": {"J1", "J2"},
    "rank_bandwidth": {"K1", "K2"},
    "loss_bandwidth": {"K1", "K2"},
}


def estimate_es(
    losses: ArrayLike,
    tail_prob: float,
    names: str | Sequence[str] = ESTIMATORS,
    *,
    tuning: Tuning | None = None,
) -> dict[str, FloatArray]:
    """ES by each named estimator: a scalar for one sample, or a value for each row of samples.

    A row's estimates depend on that row alone. They are NaN where the row holds a value that is
    not finite, where the estimator is undefined, and for an average with an undefined member.
    """
    wanted = checked_names(names)
    samples, restore = _prepare(losses, tail_prob, tuning or Tuning())

    @cache
    def single(name: str) -> FloatArray:
        return _FORMULAS[name](samples)

    groups = {name: _AVERAGES.get(name, (name,)) for name in wanted}
    return {name: restore(sum(map(single, group)) / len(group)) for name, group in groups.items()}


def historical_var(losses: ArrayLike, tail_prob: float) -> FloatArray:
    """The smallest loss that at most `tail_prob` of the sample exceeds, shaped like an estimate."""
    samples, restore = _prepare(losses, tail_prob, Tuning())
    return restore(samples.var)


def tuning_of(name: str) -> tuple[str, ...]:
    """The fields of `Tuning` that an estimator reads."""
    members = set(_AVERAGES.get(name, (name,)))
    return tuple(constant for constant, readers in _TUNED_BY.items() if readers & members)


def checked_names(names: str | Sequence[str]) -> list[str]:
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in wanted:
        if name not in ESTIMATORS:
            raise ValueError(f"unknown estimator {name!r}; choose from {', '.join(ESTIMATORS)}")
    return wanted


def _prepare(
    losses: ArrayLike, tail_prob: float, tuning: Tuning
) -> tuple[SortedLosses, Callable[[ArrayLike], FloatArray]]:
    """The finite samples, and a function that puts their results back in the caller's shape."""
    checked_tail_probs(tail_prob)
    values = np.asarray(losses, dtype=float)
    if values.ndim not in (1, 2) or values.shape[-1] < 2:
        raise ValueError(
            f"give a sample of 2 or more losses, or one in each row; got shape {values.shape}"
        )
    finite = np.isfinite(values).all(axis=-1)

    def restore(results: ArrayLike) -> FloatArray:
        shaped = np.full(finite.shape, np.nan)
        shaped[finite] = results
        return shaped[()]

    descending = np.ascontiguousarray(np.sort(values[finite], axis=1)[:, ::-1])
    return SortedLosses(descending, float(tail_prob), tuning), restore
