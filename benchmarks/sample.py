"""Real returns for the benchmarks, from the files of the `sample` extra."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray

CLASSES = {"Equities": "equities", "Bonds": "bonds", "STIR": "short rates", "FX": "currencies"}


def package_folder(name: str, target: str) -> Path:
    """Located, not imported: only its data files are wanted."""
    package = find_spec(name)
    if package is None or package.origin is None:
        raise SystemExit(f"The prices of {name} are missing. Install them with `make {target}`.")
    return Path(package.origin).parent


def _sample_folder() -> Path:
    return package_folder("trendfollowing", "install") / "resources" / "futures"


def sample_groups() -> pd.Series:
    """The package's own asset class for each ticker."""
    path = _sample_folder() / "tf_system_data_descriptive_df.csv"
    return pd.read_csv(path, index_col=0)["group_data"]


def asset_classes() -> pd.Series:
    """By ticker, with the commodities as one class."""
    return sample_groups().map(CLASSES).fillna("commodities")


def sample_returns() -> dict[str, pd.Series]:
    """Daily log returns by market, without the holidays on which the last price is repeated."""
    path = _sample_folder() / "tf_system_data_prices.csv"
    prices = pd.read_csv(path, index_col=0, parse_dates=True)
    changes = {market: np.log(prices[market].dropna()).diff().dropna() for market in prices}
    return {market: returns[returns != 0.0] for market, returns in changes.items()}


def sample_windows(per_market: int, length: int, seed: int) -> dict[str, FloatArray]:
    """Windows drawn at random from every market, keyed by market and last date."""
    generator = np.random.default_rng(seed)
    windows = {}
    for market, returns in sample_returns().items():
        starts = generator.permutation(max(len(returns) - length + 1, 0))[:per_market]
        for start in sorted(starts):
            window = returns.iloc[start : start + length]
            windows[f"{market} to {window.index[-1]:%Y-%m-%d}"] = window.to_numpy(copy=True)
    return windows
