"""The one catalogue of combination rules."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from riskmodels.combination import minimum_loss, network, ranking, tuning
from riskmodels.combination.penalised import partially_egalitarian, penalised
from riskmodels.combination.weights import Choice, CombinationRule, Combiner

_L1_SHARES = {"ridge": 0.0, "lasso": 1.0, "elastic-net": 0.5}


def _tuned(
    fit: Callable[..., Combiner],
    grid: Callable[[int], Sequence[Choice]],
    count: int,
    is_costly: bool = True,
    retune_years: int = 1,
) -> CombinationRule:
    return CombinationRule(
        fit, grid(count), is_costly=is_costly, retune_years=retune_years, grid=grid
    )


RULES: Mapping[str, CombinationRule] = {
    "average": CombinationRule(ranking.average, learns=False),
    "trimmed": CombinationRule(ranking.trimmed),
    "trimmed-best": CombinationRule(ranking.trimmed_best),
    "inverse-loss": CombinationRule(ranking.inverse_loss),
    "inverse-rank": CombinationRule(ranking.inverse_rank),
    "relative-score": _tuned(ranking.relative_score, tuning.sharpnesses, 8, is_costly=False),
    "single-best": CombinationRule(ranking.single_best),
    "min-loss": CombinationRule(minimum_loss.minimum_loss, is_costly=True),
    "spacing": CombinationRule(minimum_loss.difference_spacing, spaced=True, is_costly=True),
    "shrinkage": CombinationRule(minimum_loss.shrinkage_to_equal, is_costly=True),
    **{
        prefix + name: _tuned(
            partial(penalised, l1_share=l1_share, egalitarian=bool(prefix)), tuning.penalties, 8
        )
        for prefix in ("", "e-")
        for name, l1_share in _L1_SHARES.items()
    },
    **{
        f"pe-{name}": _tuned(
            partial(partially_egalitarian, l1_share=_L1_SHARES[name]), tuning.penalty_pairs, 12
        )
        for name in ("ridge", "lasso")
    },
    "pe-average": _tuned(partially_egalitarian, tuning.selections, 4),
    "network": _tuned(network.train_network, network.random_candidates, 6, retune_years=4),
}


def model_name(rule: str) -> str:
    """What a rule's forecasts are called beside those of other models."""
    return f"combo-{rule}"
