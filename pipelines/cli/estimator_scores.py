"""What `study` prints when it is given no name: estimators of ES on simulated losses."""

import math
from typing import Any

from assets.errors import UserError
from pipelines.cli.output import ConsoleProgress, Format, print_frame, say

_FEWEST_FOR_POT = 100
_PROGRESS_STEPS = 100


def compare_estimators(
    n: int,
    tail_prob: float,
    samples: int,
    seed: int,
    names: list[str] | None,
    profiles: bool,
    style: Format,
) -> None:
    from riskmodels.conventions import checked_tail_probs
    from riskmodels.estimators import ESTIMATORS, performance_profiles, score_estimators

    try:
        checked_tail_probs(tail_prob)
    except ValueError as error:
        raise UserError(f"--tail-prob: {error}.") from None
    for name in names or ():
        if name not in ESTIMATORS:
            raise UserError(f"Unknown estimator {name!r}. Choose from {', '.join(ESTIMATORS)}.")

    progress = _Percentage()
    compare = performance_profiles if profiles else score_estimators
    chosen: dict[str, Any] = {"names": list(dict.fromkeys(names))} if names else {}
    table = compare(n, tail_prob, samples, seed=seed, on_progress=progress.reach, **chosen)
    progress.finish(len(table))

    say(f"{samples:,} samples of {n:,} losses a setting, tail {tail_prob:g}, seed {seed}.")
    if n < _FEWEST_FOR_POT and "POT" in table["estimator"].array:
        say("POT rests on fewer than 10 excesses: do not rely on it or on its averages.")
    print_frame(table, style)


class _Percentage(ConsoleProgress):
    def __init__(self) -> None:
        self._reached = 0
        self.start("study", _PROGRESS_STEPS)

    def reach(self, share: float) -> None:
        while self._reached < math.floor(share * _PROGRESS_STEPS):
            self._reached += 1
            self.advance()
