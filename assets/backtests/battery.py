"""Runs the chosen backtests on many records at once, and lays out the results as rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from assets.backtests.outcomes import Outcomes
from assets.backtests.stand_ins import STAND_INS
from assets.settings.backtests import Battery
from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.conventions import IntArray
from riskmodels.frames import long_frame

_MOST_DAYS_AT_ONCE = 1_000_000
"""Summed over the spans, since some tests lay each one out in full."""
_RESULTS = ("n", "breaches", "statistic", "p_value", "verdict", "status")


class Trial(NamedTuple):
    """One record, and the spans of it to test."""

    scored: Outcomes
    starts: IntArray
    stops: IntArray


def result_rows(
    trials: Sequence[Trial], spans: Mapping[str, Any], battery: Battery
) -> pd.DataFrame:
    """Rows for a table of backtests. `spans` labels the spans, of which each trial has as many."""
    batches = list(_batches(trials))
    parts = [_tested(batch, battery) for batch in batches]
    axes = {"test": list(battery.tests), "record": range(len(trials)), **spans}
    shape = [len(labels) for labels in axes.values()]
    values = {
        name: np.concatenate([part[name] for part in parts], axis=1).reshape(-1, *shape[1:])
        for name in parts[0]
    }
    # Stored record by record, which is how they are read.
    axes = {"record": axes["record"]} | axes
    rows = long_frame(axes, **{name: array.swapaxes(0, 1) for name, array in values.items()})
    keys = pd.DataFrame([trial.scored.key for batch in batches for trial in batch])
    return rows.join(keys.take(rows.pop("record")).reset_index(drop=True))


def _batches(trials: Sequence[Trial]) -> Iterator[list[Trial]]:
    alike = defaultdict(list)
    for trial in trials:
        alike[trial.scored.record.tail_prob].append(trial)
    for group in alike.values():
        days = max(int((trial.stops - trial.starts).sum()) for trial in group)
        size = max(1, _MOST_DAYS_AT_ONCE // max(days, 1))
        yield from (group[first : first + size] for first in range(0, len(group), size))


def _tested(trials: Sequence[Trial], battery: Battery) -> dict[str, np.ndarray]:
    """By column of the table: a row for each test, or one for all, and a value for each span.

    A span's result depends on its own days alone, so the records are tested end to end as one.
    """
    records = [trial.scored.record for trial in trials]
    offsets = np.cumsum([0, *map(len, records[:-1])])[:, None]
    starts = (offsets + [trial.starts for trial in trials]).ravel()
    stops = (offsets + [trial.stops for trial in trials]).ravel()
    loss, var, es, pit = (
        np.concatenate([getattr(record, name) for record in records])
        for name in ("loss", "var", "es", "pit")
    )
    results = run_backtests(
        ForecastRecord(loss, var, es, records[0].tail_prob, pit),
        starts,
        stops,
        tests=battery.tests,
        significance=battery.significance,
        simulations=battery.simulations,
    ).values()
    columns = {name: np.array([getattr(one, name) for one in results]) for name in _RESULTS}
    methods = np.array([one.p_value_method for one in results], dtype=object)
    columns["p_value_method"] = methods[:, None].repeat(len(starts), axis=1)
    stand_ins = np.concatenate([trial.scored.stand_ins for trial in trials])
    for name, flags in zip(STAND_INS, stand_ins.T, strict=True):
        days = np.flatnonzero(flags)
        columns[name] = (days.searchsorted(stops) - days.searchsorted(starts))[None]
    return columns
