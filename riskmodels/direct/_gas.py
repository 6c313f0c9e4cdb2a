"""What the score-driven models share."""

import math

from riskmodels.conventions import FloatArray
from riskmodels.distributions import Empirical

# A hit moves the state by its size over the tail probability, so one crash could lift VaR without
# limit. The recursions hold it between these multiples of the window's historical VaR.
VAR_FLOOR, VAR_CAP = 0.1, 10.0
# Added to the total FZ0 loss for each day on which a guard acts, so that no fit leans on one.
GUARD_PENALTY = 100.0

LOG_DECAY_BOUNDS = (math.log(0.005), math.log(0.3))
"""For the log of one minus a persistence."""
LOWEST_ES_RATIO = 1.01


def historical_es(losses: FloatArray, tail_prob: float) -> float:
    """In standard losses, whose historical VaR is 1."""
    return max(float(Empirical(losses).tail_risk(tail_prob, "short").es), LOWEST_ES_RATIO)
