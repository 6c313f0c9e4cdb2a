"""The signs that a file holds a difference-adjusted series, whose levels are no prices."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from assets.errors import SourceError
from assets.files import PriceFile
from assets.settings.markets import Cash, Market

_SAYS_ADJUSTED = re.compile(
    r"back[\W_]*adj|(?<![a-z])(b[\W_]?adj|panama[\W_]*(adj|canal|method))|_panama|_ccb(?![a-z])"
    r"|(diff(erence)?|additive(ly)?|points?|gap)[\W_]*adj"
)
_SAYS_OTHERWISE = re.compile(r"(?<![a-z])(ratio|proportional|(non?|not|un)[\W_]*back)")
_LONG_RUN = 10
"""WTI closed below zero on one day."""
_CLEARLY_BETTER = 10
FLOAT32_NOISE = 1e-6


def check_for_adjustment(market: Market, file: PriceFile, path: Path) -> str | None:
    """Refuses a series that shows itself adjusted, and returns a caveat for one that may be."""
    if market.adjusted or market.unadjusted or isinstance(market, Cash):
        return None
    closes, raw = file.prices["close"], file.unadjusted
    method = None if raw is None else adjustment_shown(closes, raw)
    if method == "difference":
        raise SourceError(
            f"{path}: {file.basis!r} lies a fixed amount from the unadjusted close between rolls, "
            'so its changes in percent are no returns. Set adjusted = "difference".'
        )
    wording = " ".join([path.name, file.basis, file.ticker or "", file.title]).casefold()
    said = _SAYS_ADJUSTED.search(wording)
    if said and method is None and not _SAYS_OTHERWISE.search(wording):
        raise SourceError(
            f"{path}: {said[0]!r} in its name or header says that the series is adjusted for "
            'rolls. Set adjusted = "difference" or "ratio", as its vendor does it, or "none".'
        )
    below = closes.dropna() < 0
    run = below.groupby((~below).cumsum()).cumsum()
    if run.max() < _LONG_RUN:
        return None
    return (
        f"The closes had been below zero for {_LONG_RUN} days on "
        f"{file.prices['date'][(run >= _LONG_RUN).idxmax()]:%Y-%m-%d}, as in a difference-adjusted "
        'series, whose returns would all be wrong. Set adjusted = "difference", or "none" if they '
        "are true prices."
    )


def adjustment_shown(adjusted: pd.Series, raw: pd.Series) -> Literal["difference", "ratio"] | None:
    """Between rolls, either the gap between the two stands still or it moves with the price."""
    both = np.isfinite(adjusted) & np.isfinite(raw) & (raw != 0)
    adjusted, raw = adjusted[both], raw[both]
    gap = adjusted - raw
    by_ratio = gap.shift() * raw.pct_change()
    # A move that rounding could hide tells nothing.
    telling = by_ratio.abs() > 2 * max(_rounding_step(adjusted), FLOAT32_NOISE * raw.abs().max())
    moved, missed = gap.diff()[telling].abs(), (gap.diff() - by_ratio)[telling].abs()
    if (_CLEARLY_BETTER * moved < missed).mean() > 0.5:
        return "difference"
    return "ratio" if (2 * missed < moved).sum() > max(2, 0.8 * len(moved)) else None


def _rounding_step(closes: pd.Series) -> float:
    return next((10.0**-n for n in range(7) if closes.round(n).equals(closes)), 0.0)
