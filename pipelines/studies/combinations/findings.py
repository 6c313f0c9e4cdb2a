"""The study's answer, worked out from the stored scores."""

import pandas as pd

from pipelines.report.blocks import level
from pipelines.studies.combinations.results import PREFIX, book_scores, leaders, split
from pipelines.studies.study import StudyReading
from pipelines.words import counted, listed
from riskmodels.combination import RULES

_FAR_OFF = 2


def findings(reading: StudyReading) -> list[str]:
    found = []
    if not (overall := leaders(reading)).empty:
        found += [_at_level(own) for _, own in overall.groupby("tail_prob")]
        found += [_cheap_or_costly(overall), _in_stress(leaders(reading, "stress"))]
    found += [_of_book(book, own) for book, own in book_scores(reading).items()]
    return [text for text in found if text]


def _at_level(rows: pd.DataFrame) -> str:
    combined, single = split(rows)
    if combined.empty or single.empty:
        return ""
    rule, model = combined.iloc[0], single.iloc[0]
    ahead = (combined["mean_rank"] < model["mean_rank"]).sum()
    text = (
        f"At {level(rule['tail_prob'])}, over {counted(rule['markets'], 'market')} and "
        f"{len(rows)} methods, the best combination is {rule.name}, with a mean rank of "
        f"{rule['mean_rank']:.1f}. The best single model is {model.name}, with "
        f"{model['mean_rank']:.1f}, and {ahead} of {counted(len(combined), 'combination')} rank "
        "ahead of it."
    )
    if rule["tested"] and model["tested"]:
        text += (
            f" The confidence set holds that model in {model['times_in_mcs']:.0f} of "
            f"{counted(model['tested'], 'market')}, and on average "
            f"{rows['times_in_mcs'].sum() / model['tested']:.0f} of the methods."
        )
    return text


def _cheap_or_costly(rows: pd.DataFrame) -> str:
    ranks = split(rows)[0]["mean_rank"]
    is_costly = [RULES[name.removeprefix(PREFIX)].is_costly for name in ranks.index]
    if len(means := ranks.groupby(is_costly).mean()) < 2:
        return ""
    return (
        "Over all levels, the cheap rules, which average the members or weigh them by past loss, "
        f"have a mean rank of {means[False]:.1f}. The costly ones, which search for their weights "
        f"or train a network, have {means[True]:.1f}."
    )


def _in_stress(rows: pd.DataFrame) -> str:
    if rows.empty:
        return ""
    ranks = rows.groupby("model")["mean_rank"].mean()
    return (
        f"On stressed days {ranks.idxmin()} has the best mean rank over all levels, "
        f"{ranks.min():.1f}. Those days hold few breaches, so much of their order is chance."
    )


def _of_book(book: str, rows: pd.DataFrame) -> str:
    combined, single = split(rows)
    if combined.empty or single.empty:
        return ""
    rule, model = combined.iloc[0], single.iloc[0]
    gap = rule["mean_fz0"] - model["mean_fz0"]
    text = (
        f"On the book {book} at {level(rule['tail_prob'])}, the best combination is {rule.name}. "
        f"Its mean FZ0 is {abs(gap):.3f} {'below' if gap < 0 else 'above'} that of the best single "
        f"model, {model.name}"
    )
    if pd.notna(model["in_mcs"]):
        text += f", which is {'in' if model['in_mcs'] else 'outside'} the confidence set"
    if (name := f"{PREFIX}min-loss") in rows.index:
        text += f". Minimum loss, the source's winner, ranks {rows['rank'][name]} of {len(rows)}"
    return f"{text}.{_understating(combined)}"


def _understating(combined: pd.DataFrame) -> str:
    rates = combined["breach_rate"][combined["breach_rate"] > _FAR_OFF * combined["tail_prob"]]
    named = [f"{name} ({rate:.1%})" for name, rate in rates.items()]
    text = f" VaR is breached over {_FAR_OFF} times as often as promised by {listed(named)}."
    return text if named else ""
