"""Energy spreads for the benchmarks, from the settlement curves in the files of `risktools`."""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks.sample import package_folder

SPREADS = {
    "WTI 1-2": {"CL01": 1, "CL02": -1},
    "WTI 3-6": {"CL03": 1, "CL06": -1},
    "Gas 1-2": {"NG01": 1, "NG02": -1},
    "Gasoline 2-3": {"RB02": 1, "RB03": -1},
    "WTI butterfly 1-2-3": {"CL01": 1, "CL02": -2, "CL03": 1},
    "Gas butterfly 2-3-4": {"NG02": 1, "NG03": -2, "NG04": 1},
    "Heating oil crack 2": {"HO02": 42, "CL02": -1},
    "Gasoline crack 2": {"RB02": 42, "CL02": -1},
    "3-2-1 crack 1": {"RB01": 84, "HO01": 42, "CL01": -3},
}
"""Units held of each nearby contract. A barrel is 42 gallons."""


def spread_gains(name: str) -> pd.Series:
    """A day's gain on the contracts held overnight, in hundreds of dollars."""
    gains = sum(units * _gains(nearby) for nearby, units in SPREADS[name].items())
    return gains.dropna().round(8) / 100


@cache
def settlements() -> pd.DataFrame:
    """A column for each nearby, such as CL01, on the weekdays on which WTI settled."""
    rows = _read("dflong.json")
    curves = rows.pivot(index="date", columns="series", values="value").dropna(subset="CL01")
    return curves[curves.index.day_of_week < 5]


@cache
def expiries(root: str) -> pd.DatetimeIndex:
    rows = _read("expiry_table.json")
    return pd.DatetimeIndex(rows.loc[rows["tick.prefix"] == root, "Last.Trade"]).sort_values()


def _gains(nearby: str) -> pd.Series:
    root, place, curves = nearby[:-2], int(nearby[-2:]), settlements()
    expired = expiries(root).searchsorted(curves.index)
    has_rolled = np.diff(expired, prepend=expired[0]) > 0
    before = curves.shift()
    return curves[nearby] - before[nearby].mask(has_rolled, before[f"{root}{place + 1:02}"])


def _read(name: str) -> pd.DataFrame:
    return pd.read_json(package_folder("risktools", "bench-accuracy") / "data" / name)
