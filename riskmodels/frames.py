"""Assembling long result frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def stack(frames: Mapping[Any, pd.DataFrame], name: str) -> pd.DataFrame:
    """The frames one under another, with their keys in a new first column."""
    return pd.concat(frames, names=[name]).reset_index(0).reset_index(drop=True)


def long_frame(axes: Mapping[str, Any], **values: np.ndarray) -> pd.DataFrame:
    """A row for each cell of arrays whose dimensions are labelled by `axes`, in that order."""
    shape = tuple(len(labels) for labels in axes.values())
    positions = np.indices(shape).reshape(len(shape), -1)
    keys = {
        name: pd.Index(labels).array.take(codes)
        for (name, labels), codes in zip(axes.items(), positions, strict=True)
    }
    cells = {name: np.broadcast_to(array, shape).flatten() for name, array in values.items()}
    return pd.DataFrame(keys | cells, copy=False)
