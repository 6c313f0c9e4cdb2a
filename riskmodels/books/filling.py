"""Fills in the days on which a risk factor has no move, so that none of them counts as calm.

The factor moves with its proxy, the one available that it is most correlated with, and takes the
rest of its move from another of its own days. That keeps its variance, its tails and its hedges.
"""

import numpy as np

from riskmodels.conventions import BoolArray, FloatArray, IntArray

# A young market's stock of days grows by this many at once, so that its figures do not jitter.
_STEP = 20


def filled(z: FloatArray, fewest_shared: int) -> FloatArray:
    """Standardised moves, by day and factor, without their NaNs. Every factor has some moves."""
    is_own = ~np.isnan(z)
    if is_own.all():
        return z
    z, is_known = np.where(is_own, z, 0.0), is_own.copy()
    gapped = np.flatnonzero(~is_own.all(axis=0))
    gapped = gapped[np.argsort(-is_own[:, gapped].sum(axis=0), kind="stable")]
    slopes, strengths = _regressions(z, is_own, gapped, fewest_shared)
    for column, slope, strength in zip(gapped, slopes, strengths, strict=True):
        missing = np.flatnonzero(~is_own[:, column])
        offered = np.where(is_known[missing], strength, 0.0)
        # A factor is its own proxy where no other will do, with a slope of zero.
        proxies = np.where(offered.any(axis=1), offered.argmax(axis=1), column)
        for proxy in np.unique(proxies):
            days = missing[proxies == proxy]
            donors = _donors(days, np.flatnonzero(is_own[:, column] & is_own[:, proxy]))
            z[days, column] = z[donors, column] + slope[proxy] * (z[days, proxy] - z[donors, proxy])
        is_known[:, column] = True
    return z


def _regressions(
    z: FloatArray, is_own: BoolArray, columns: IntArray, fewest_shared: int
) -> tuple[FloatArray, FloatArray]:
    """Slopes and squared correlations of these columns on every other, over the days shared."""
    present = is_own.astype(float)
    products = z[:, columns].T @ z
    own, other = z[:, columns].T ** 2 @ present, present[:, columns].T @ z**2
    is_usable = (present[:, columns].T @ present >= fewest_shared) & (own * other > 0)
    is_usable[np.arange(len(columns)), columns] = False
    slopes = products / np.where(is_usable, other, np.inf)
    # Rounded, so that a series and the contract that it holds tie in the same way on any machine.
    return slopes, (slopes * products / np.where(is_usable, own, np.inf)).round(9)


def _donors(days: IntArray, own: IntArray) -> IntArray:
    """The factor's own days, mirrored about the nearest edge of each run of missing ones."""
    before = own.searchsorted(days)
    early = (own[0] - days - 1) % (len(own) - len(own) % _STEP)
    later = (before - (days - own[before - 1])) % len(own)
    return own[np.where(before == 0, early, later)]
