"""The answer, worked out from the scores."""

from collections.abc import Iterator

import pandas as pd

from assets.portfolios.weights import portfolios_of
from assets.settings.portfolios import Portfolio
from pipelines.report.blocks import figure
from pipelines.studies.portfolios.scores import summary
from pipelines.studies.study import StudyReading
from pipelines.words import listed

_SIZE = 0.05
_NO_PAIR = (
    "No portfolio has results for both gmv and a gmes or gmeqs. List both among its strategies, "
    "under constraints that can be met."
)


def findings(reading: StudyReading) -> list[str]:
    if (rows := summary(reading)).empty:
        return []
    found = [*_risk(rows), *_rewards(rows), *_cap(reading, rows), *_collapse(rows)]
    return found or [_NO_PAIR]


def _risk(rows: pd.DataFrame) -> Iterator[str]:
    variance = rows[rows["kind"] == "gmv"].set_index("portfolio")["es"]
    tails = rows[rows["tail_prob"].notna() & rows["portfolio"].isin(variance.index)]
    if tails.empty:
        return
    gap = tails["es"] / tails["portfolio"].map(variance) - 1
    lowest, highest = (
        f"{1 + gap[row]:.1%} ({tails['strategy'][row]})" for row in (gap.idxmin(), gap.idxmax())
    )
    sentence = (
        f"Out of sample, {(gap < 0).sum() or 'none'} of the {len(tails)} tail strategies had a "
        "lower ES than minimum variance under the same constraints. As a share of its ES, theirs "
        f"runs from {lowest} to {highest}."
    )
    equal = rows[rows["kind"] == "equal"].set_index("portfolio")["es"]
    if len(ratio := (variance / equal.reindex(variance.index)).dropna()):
        sentence += (
            f" In the portfolio '{ratio.index[0]}', minimum variance had {ratio.iloc[0]:.0%} of "
            "the ES of equal weights."
        )
    yield sentence


def _rewards(rows: pd.DataFrame) -> Iterator[str]:
    sharpe = rows.set_index(["portfolio", "strategy"])["sharpe"]
    tested = rows[rows["tail_prob"].notna() & rows["p_value"].notna()]
    if tested.empty:
        return
    rivals = sharpe.reindex(pd.MultiIndex.from_frame(tested[["portfolio", "against"]])).to_numpy()
    clear = tested["p_value"] < _SIZE
    higher, lower = (
        f"{len(names)} ({listed(names.unique(), 4)})" if len(names) else "none"
        for side in (tested["sharpe"] > rivals, tested["sharpe"] < rivals)
        for names in [tested["strategy"][clear & side]]
    )
    theirs = listed(dict.fromkeys(figure(ratio).text for ratio in rivals))
    yield (
        f"The tail strategies' Sharpe ratios after costs run from "
        f"{figure(tested['sharpe'].min()).text} to {figure(tested['sharpe'].max()).text}. Against "
        f"{listed(tested['against'].unique())}, at {theirs}, the Ledoit-Wolf test "
        f"finds {higher} higher and {lower} lower at the {_SIZE:.0%} level, with "
        "no allowance for the number of tests."
    )


def _cap(reading: StudyReading, rows: pd.DataFrame) -> Iterator[str]:
    optimised = rows[rows["kind"] != "equal"].set_index("strategy")
    for free, capped in _twins(portfolios_of(reading.settings)):
        before, after = (optimised[optimised["portfolio"] == one.name] for one in (free, capped))
        if after["share_at_cap"].notna().any() and (after["sharpe"] - before["sharpe"]).count():
            yield (
                f"The turnover cap of {capped.max_turnover:g} binds at "
                f"{after['share_at_cap'].mean():.0%} of the rebalances, and most often for "
                f"{after['share_at_cap'].idxmax()} ({after['share_at_cap'].max():.0%}). It takes "
                f"mean monthly turnover from {before['mean_turnover'].mean():.3f} to "
                f"{after['mean_turnover'].mean():.3f}, and moves no Sharpe ratio by more than "
                f"{(after['sharpe'] - before['sharpe']).abs().max():.3f}."
            )


def _twins(portfolios: tuple[Portfolio, ...]) -> Iterator[tuple[Portfolio, Portfolio]]:
    """The pairs that differ only in that the second has a cap."""
    for capped in (one for one in portfolios if one.max_turnover):
        for free in portfolios:
            if free == capped.model_copy(update={"name": free.name, "max_turnover": None}):
                yield free, capped


def _collapse(rows: pd.DataFrame) -> Iterator[str]:
    shares = rows.groupby("strategy", sort=False)["share_minimax"].mean()
    if len(often := shares[shares > 0.5]):
        yield (
            "The measure collapses to the window's worst loss in over half the rebalances of "
            f"{listed(f'{name} ({share:.0%})' for name, share in often.items())}. A handful of "
            "days then decide the weights."
        )
