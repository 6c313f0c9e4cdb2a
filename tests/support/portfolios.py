"""Windows of returns for the optimisers."""

import numpy as np

TEN_DAYS = 0.01 * np.column_stack(
    [
        [2, -3, 1, -1, 4, 0, -2, 3, 1, -1],
        [-1, 1, 2, -2, 0, 1, 3, -4, 1, 2],
        [0.5, -0.5, -1, 1.5, -2, 1, 0, 1, -1.5, 2],
    ]
)


def market(seed, days=500, assets=6):
    """Heavy tails and a common factor, so that the long-only bound binds."""
    rng = np.random.default_rng(seed)
    common = rng.standard_t(4, (days, 1)) * np.linspace(0.3, 2, assets)
    return 0.01 * (common + rng.standard_t(4, (days, assets)))
