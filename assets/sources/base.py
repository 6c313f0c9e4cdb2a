"""What a source hands over."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Served:
    prices: pd.DataFrame
    """Columns date and close, and optionally high and low. Nothing is cleaned or dropped."""
    caveat: str | None = None
