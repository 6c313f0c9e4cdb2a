"""Assembling long result frames."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def stack(frames: Mapping[Any, pd.DataFrame], name: str) -> pd.DataFrame:
    """The frames one under another, with their keys in a new first column."""
    return pd.concat(frames, names=[name]).reset_index(0).reset_index(drop=True)
