"""Whether two Sharpe ratios differ: the studentised bootstrap of Ledoit and Wolf (2008)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray
from riskmodels.inference.regression import long_run_variance

_FEWEST_BLOCKS = 4
_ROUNDING = 1e-10


@dataclass(frozen=True)
class SharpeTest:
    difference: float
    """The first Sharpe ratio less the second, per period."""
    standard_error: float
    p_value: float
    """Two-sided."""


def compare_sharpe_ratios(
    first: ArrayLike, second: ArrayLike, block: int = 6, draws: int = 5000, seed: int = 0
) -> SharpeTest:
    """Test paired excess returns on circular blocks. Raises `FitError` where no test exists."""
    pair = np.column_stack([first, second]).astype(float)
    if not np.isfinite(pair).all():
        raise ValueError("returns must be finite; drop the missing periods first")
    if block < 1 or draws < 1:
        raise ValueError(f"block and draws are 1 or more, not {block} and {draws}")
    n = len(pair)
    if n < _FEWEST_BLOCKS * block:
        raise FitError(f"needs {_FEWEST_BLOCKS * block} periods")
    if (np.ptp(pair, axis=0) == 0).any():
        raise FitError("the returns never vary")
    pair /= pair.std(axis=0)
    moments = np.hstack([pair, pair**2])
    difference, gradient = _difference(moments.mean(axis=0))
    influence = (moments - moments.mean(axis=0)) @ gradient
    error = float(np.sqrt(long_run_variance(influence, block - 1) / n))
    if error < _ROUNDING:
        raise FitError("the two series move as one")

    differences, errors = _resample(moments, block, draws, seed)
    # A draw with no Sharpe ratio, such as one of idle months only, counts against rejecting.
    milder = np.abs(differences - difference) < errors * abs(difference) / error
    return SharpeTest(float(difference), error, float((1 + np.sum(~milder)) / (1 + draws)))


def _resample(
    moments: FloatArray, block: int, draws: int, seed: int
) -> tuple[FloatArray, FloatArray]:
    """Each draw's difference and its error. Both follow from how often each block is drawn."""
    n, blocks = len(moments), len(moments) // block
    starts = np.random.default_rng(seed).integers(n, size=(draws, blocks))
    cells = (starts + n * np.arange(draws)[:, None]).ravel()
    shares = np.bincount(cells, minlength=draws * n).reshape(draws, n) / blocks
    block_means = moments[(np.arange(n)[:, None] + np.arange(block)) % n].mean(axis=1)
    means = shares @ block_means
    products = np.tensordot(shares, block_means[:, :, None] * block_means[:, None, :], axes=1)
    covariances = products - means[:, :, None] * means[:, None, :]
    differences, gradients = _difference(means)
    variances = np.einsum("di,dij,dj->d", gradients, covariances, gradients) / blocks
    return differences, np.sqrt(np.maximum(variances, 0))


def _difference(moments: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The difference and its gradient, from both means and both mean squares on the last axis."""
    means, squares = moments[..., :2], moments[..., 2:]
    variances = squares - means**2
    sd = np.sqrt(np.where(variances > _ROUNDING, variances, np.nan))
    signs = np.array([1, -1])
    gradient = np.concatenate([signs * squares / sd**3, -signs * means / (2 * sd**3)], axis=-1)
    return np.sum(signs * means / sd, axis=-1), gradient
