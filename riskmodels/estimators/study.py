"""The Monte Carlo comparison of Mehlitz (2021), in which every estimator sees the same samples."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray
from riskmodels.estimators._settings import SETTINGS, sampler, true_es
from riskmodels.estimators.catalogue import CLASSIC, ESTIMATORS, checked_names, estimate_es
from riskmodels.estimators.tuning import Tuning

_LOSSES_PER_CHUNK = 2**18
_PROFILE_RATIOS = (1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3)
_CURVE_RATIOS = tuple(tenths / 10 for tenths in range(10, 31))
_SMALLEST_ERROR = 1e-7  # keeps the ratios finite when an estimate is exact

OnProgress = Callable[[float], None]


def score_estimators(
    n: int = 252,
    tail_prob: float = 0.025,
    samples: int = 100_000,
    *,
    seed: int = 0,
    names: Sequence[str] = ESTIMATORS,
    tuning: Tuning | None = None,
    on_progress: OnProgress | None = None,
) -> pd.DataFrame:
    """How well each estimator finds the true ES from `n` losses, by setting.

    `mape`, `mpe` and `rsd` are in percent. `mean_se` and `mape_se` are Monte Carlo standard
    errors. `undefined` counts the samples without an estimate, which the other columns leave out.
    `on_progress` is told the share of the work that is done.
    """
    study = _Study(n, tail_prob, samples, seed, checked_names(names), tuning, on_progress)
    return study.tabulate(_scores)


def performance_profiles(
    n: int = 252,
    tail_prob: float = 0.025,
    samples: int = 100_000,
    *,
    seed: int = 0,
    names: Sequence[str] = CLASSIC,
    tuning: Tuning | None = None,
    on_progress: OnProgress | None = None,
) -> pd.DataFrame:
    """How often each estimator comes close to the best of `names`, by setting.

    `within_2` is the share of samples in which its absolute error is at most twice the smallest.
    So `within_1` is how often it wins or ties. An undefined estimate is within no ratio.
    """
    study = _Study(n, tail_prob, samples, seed, checked_names(names), tuning, on_progress)
    return study.tabulate(_profiles)


def scores_and_profiles(
    setting: str, n: int, tail_prob: float, samples: int, seed: int, tuning: Tuning
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both for one setting, in one pass. The profiles have a row for each estimator and ratio."""
    study = _Study(n, tail_prob, samples, seed, list(ESTIMATORS), tuning, None)
    classic = [study.names.index(name) for name in CLASSIC]
    totals, counts = np.zeros((4, len(study.names))), np.zeros((len(_CURVE_RATIOS), len(CLASSIC)))
    for errors in study.errors(setting):
        totals = _added(totals, errors)
        counts += _within(errors[:, classic], _CURVE_RATIOS)
    scores = pd.DataFrame({"estimator": study.names, **_from_totals(study, setting, totals)})
    cases = pd.MultiIndex.from_product([_CURVE_RATIOS, CLASSIC], names=["ratio", "estimator"])
    return scores, cases.to_frame(index=False).assign(share=counts.ravel() / samples)


@dataclass(frozen=True)
class _Study:
    n: int
    tail_prob: float
    samples: int
    seed: int
    names: list[str]
    tuning: Tuning | None
    on_progress: OnProgress | None

    def __post_init__(self) -> None:
        for name, least in (("n", 2), ("samples", 2), ("seed", 0)):
            if (value := getattr(self, name)) < least:
                raise ValueError(f"{name} must be at least {least}; got {value}")
        if not self.names:
            raise ValueError(f"name at least one of {', '.join(ESTIMATORS)}")

    def tabulate(self, summarise: Callable[["_Study", str], dict[str, FloatArray]]) -> pd.DataFrame:
        tables = [
            pd.DataFrame({"setting": setting, "estimator": self.names, **summarise(self, setting)})
            for setting in SETTINGS
        ]
        return pd.concat(tables, ignore_index=True)

    def errors(self, setting: str) -> Iterator[FloatArray]:
        """Relative errors in chunks, with a row for each sample and a column for each estimator."""
        draw, truth = sampler(setting, self.seed), true_es(setting, self.tail_prob)
        rows = max(_LOSSES_PER_CHUNK // self.n, 1)
        for start in range(0, self.samples, rows):
            stop = min(start + rows, self.samples)
            losses = draw((stop - start, self.n))
            estimates = estimate_es(losses, self.tail_prob, self.names, tuning=self.tuning)
            yield np.column_stack(list(estimates.values())) / truth - 1
            if self.on_progress:
                done = list(SETTINGS).index(setting) + stop / self.samples
                self.on_progress(done / len(SETTINGS))


def _scores(study: _Study, setting: str) -> dict[str, FloatArray]:
    totals = reduce(_added, study.errors(setting), np.zeros((4, len(study.names))))
    return _from_totals(study, setting, totals)


def _added(totals: FloatArray, errors: FloatArray) -> FloatArray:
    known = np.nan_to_num(errors)
    terms = np.stack([~np.isnan(errors), known, np.abs(known), known**2], axis=1)
    # Adding one sample at a time makes even the rounding independent of the chunks.
    terms[0] += totals
    return terms.cumsum(axis=0)[-1]


def _from_totals(study: _Study, setting: str, totals: FloatArray) -> dict[str, FloatArray]:
    count = np.where(totals[0] > 1, totals[0], np.nan)
    bias, absolute, squared = totals[1:] / count
    bias_se = np.sqrt(np.maximum(squared - bias**2, 0) / (count - 1))
    absolute_se = np.sqrt(np.maximum(squared - absolute**2, 0) / (count - 1))
    truth = true_es(setting, study.tail_prob)
    return {
        "mean": truth * (1 + bias),
        "mape": 100 * absolute,
        "mpe": 100 * bias,
        "rsd": 100 * bias_se * np.sqrt(count) / (1 + bias),
        "true_es": np.full(len(count), truth),
        "mean_se": truth * bias_se,
        "mape_se": 100 * absolute_se,
        "undefined": study.samples - totals[0].astype(int),
    }


def _profiles(study: _Study, setting: str) -> dict[str, FloatArray]:
    counts = np.zeros((len(_PROFILE_RATIOS), len(study.names)))
    for errors in study.errors(setting):
        counts += _within(errors, _PROFILE_RATIOS)
    labels = (f"within_{limit:g}" for limit in _PROFILE_RATIOS)
    return dict(zip(labels, counts / study.samples, strict=True))


def _within(errors: FloatArray, limits: Sequence[float]) -> FloatArray:
    sizes = np.abs(errors) + _SMALLEST_ERROR
    ratios = sizes / np.fmin.reduce(sizes, axis=1, keepdims=True)
    return np.array([(ratios <= limit).sum(axis=0) for limit in limits])
