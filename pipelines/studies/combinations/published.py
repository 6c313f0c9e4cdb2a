"""Our figures beside the source's, and why they differ."""

import numpy as np
import pandas as pd

from pipelines.report.blocks import Block, Note, Section, level
from pipelines.studies.combinations.results import PREFIX, book_scores, leaders, split
from pipelines.studies.frames import in_shape_of
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published
from pipelines.words import counted, listed

_LEVEL = 0.01
_METHODS, _INDICES = 35, 12

# Chapter 3.
_RANKS = pd.DataFrame.from_dict(
    {
        "combo-inverse-rank": [6.8, 6.5, 8.8],
        "combo-relative-score": [8.2, 4.6, 4.4],
        "combo-e-ridge": [9.7, 8.9, 3.6],
        "combo-pe-average": [12.2, 3.7, 7.2],
        "combo-network": [10.2, 10.6, 12.7],
        "combo-min-loss": [12.7, 10.3, 8.1],
        "combo-average": [17.5, 18.1, 20.5],
        "har-skewt": [7.6, 12.1, 17.0],
    },
    orient="index",
    columns=["1%", "2.5%", "5%"],
)
_BREACH_RATES = pd.DataFrame(
    {"Breaches %": [2.15, 1.76, 1.43, 1.29, 1.02]},
    ["ewma-normal", "garch-normal", "gas-1f", "hs", "gjr-skewt"],
)
_NEVER_IN_SET = ["hs", "whs", "ewma-normal", "garch-normal", "gas-1f"]

# Chapter 2, in which 53 breaches are expected.
_BOOK = pd.DataFrame.from_dict(
    {
        "hs": [57 / 53, 60.11, 1.91],
        "none-cf": [44 / 53, 58.15, 1.87],
        "ewma-t": [72 / 53, 38.84, 1.51],
        "care": [58 / 53, 46.67, 1.58],
        "garch-evt": [44 / 53, 36.25, 1.51],
        "t-copula-dcc": [71 / 53, 34.79, 1.48],
        "gas-1f": [54 / 53, 41.83, 1.57],
        "gas-2f": [64 / 53, 46.66, 1.62],
        "gas-hybrid": [55 / 53, 40.90, 1.55],
        "combo-average": [49 / 53, 38.96, 1.54],
        "combo-min-loss": [56 / 53, 28.11, 1.41],
    },
    orient="index",
    columns=["Breaches / expected", "FZ0", "Tick loss"],
)
_MINIMUM_LOSS = f"{PREFIX}min-loss"


def section(reading: StudyReading) -> Section:
    rows, blocks = leaders(reading), list[Block]()
    if not rows.empty:
        ranks = rows.pivot(columns="tail_prob", values="mean_rank").rename(columns=level)
        title = f"Mean rank among our {len(ranks)} methods, and the source's {_METHODS}"
        blocks += beside_published(title, _shared(ranks, _RANKS), _RANKS, ".1f")
        blocks += _breach_rates(rows[rows["tail_prob"] == _LEVEL]) + _confidence_sets(rows)
        blocks += _network_in_stress(leaders(reading, "stress"))
    for book, own in _books(reading).items():
        title = f"{book} at {level(_LEVEL)}, losses times 100 on returns in percent"
        blocks += beside_published(title, _shared(_in_percent(own), _BOOK), _BOOK)
    return Section(
        "Beside the published figures",
        f"Lower ranks and losses are better. The published figures, in brackets, are of {_INDICES} "
        "equity indices, and beside a book they are of the source's multi-asset portfolio.",
        blocks or [Note("No model of the source's has been ranked at its levels.")],
    )


def _books(reading: StudyReading) -> dict[str, pd.DataFrame]:
    scores = book_scores(reading)
    return {book: own for book, own in scores.items() if (own["tail_prob"] == _LEVEL).all()}


def _shared(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    return in_shape_of(published, ours).rename_axis("Model")


def _in_percent(scores: pd.DataFrame) -> pd.DataFrame:
    """Scaling returns by 100 adds its logarithm to FZ0, and scales the tick loss."""
    columns = [
        scores["breach_rate"] / _LEVEL,
        100 * (scores["mean_fz0"] + np.log(100)),
        100 * 100 * scores["mean_tick_loss"],
    ]
    return pd.concat(columns, axis=1, keys=_BOOK.columns)


def _breach_rates(rows: pd.DataFrame) -> list[Block]:
    rates = (100 * rows["breach_rate"]).to_frame("Breaches %")
    title = f"Breaches of VaR at {level(_LEVEL)}"
    blocks = beside_published(title, _shared(rates, _BREACH_RATES), _BREACH_RATES)
    if not (combined := rates["Breaches %"].filter(regex=f"^{PREFIX}")).empty:
        ours = f"{combined.min():.2f}% to {combined.max():.2f}%"
        blocks.append(
            Note(f"The combinations breach on {ours} of days, and in the source on 0.87% to 1.11%.")
        )
    return blocks


def _confidence_sets(rows: pd.DataFrame) -> list[Block]:
    weak = rows[rows.index.isin(_NEVER_IN_SET) & (rows["tested"] > 0)]
    text = (
        f"In the source, {listed(weak.index.unique())} never enter the confidence set. Here they "
        f"are in it in {weak['times_in_mcs'].sum():.0f} of {counted(weak['tested'].sum(), 'case')}."
    )
    return [] if weak.empty else [Note(text)]


def _network_in_stress(rows: pd.DataFrame) -> list[Block]:
    if (network := f"{PREFIX}network") not in rows.index:
        return []
    ranks = rows.groupby("model")["mean_rank"].mean()
    text = (
        "In the source's recessions the network has the best mean rank, 7.2. On stressed days "
        f"here it has {ranks[network]:.1f} over all levels, and the best has {ranks.min():.1f}."
    )
    return [Note(text)]


def differences(reading: StudyReading) -> list[str]:
    rows, books = leaders(reading), _books(reading)
    if rows.empty and not books:
        return []
    return [
        *([] if rows.empty else _of_markets(reading, rows)),
        *(_of_book(book, own) for book, own in books.items() if _MINIMUM_LOSS in own.index),
        "The source leaves some things open. Here a candidate is validated on the last two "
        "quarters of its window, inverse loss weighs by exp(-loss) since FZ0 has no natural zero, "
        "penalised weights need not sum to one, and the exceedance residual test (ER) has an "
        "asymptotic p-value and not a bootstrapped one.",
    ]


def _of_markets(reading: StudyReading, rows: pd.DataFrame) -> list[str]:
    models = rows.index.unique()
    found = [
        f"The source ranks {_METHODS} methods on {_INDICES} equity indices from June 1999 to May "
        f"2021. This page ranks {len(models)} on {counted(rows['markets'].max(), 'market')} up to "
        f"{rows['date'].max():%B %Y}. A rank depends on the field, so compare the order and not "
        "the figures."
    ]
    if not models.str.match("har-|rgarch-").any():
        found.append(
            "Six of its fifteen members read each day's high and low, which the sample has for "
            "one equity index alone. Its best single models, HAR, are among them. Without those, "
            "the members are more alike, and a combination has less to draw on."
        )
    if reading.settings.combinations.pooled:
        found.append(
            "It pools the indices for its machine-learning rules. Here every rule is pooled, and "
            "learns only up to the day before, because the markets close at different times."
        )
    return found


def _of_book(book: str, rows: pd.DataFrame) -> str:
    if (single := split(rows)[1]["mean_fz0"]).empty:
        return ""
    gap = rows["mean_fz0"][_MINIMUM_LOSS] - single.min()
    return (
        "On the source's book, minimum loss has a mean FZ0 0.067 below the best single model's. On "
        f"{book} it is {abs(gap):.3f} {'below' if gap < 0 else 'above'}. The source fits 16 free "
        "weights on about five breaches, and its own next chapter ranks the same rule behind "
        "several others, so a margin of that size is not to be expected. The level of FZ0 follows "
        "the volatility of the years scored, which there are 1996 to 2017."
    )
