"""The page's sentences, each worked out from the settings or the results."""

import pandas as pd

from pipelines.report.blocks import level
from pipelines.studies.conditional_es import equities, history, published, results
from pipelines.studies.conditional_es.rejections import years
from pipelines.studies.study import StudyReading
from pipelines.words import counted, listed
from riskmodels.distributions import GAndH

_NAMES = {
    "garch": "AR(1)-GARCH(1,1) by Gaussian quasi-likelihood",
    "tqml": "AR(1)-GARCH(1,1) by Student-t quasi-likelihood",
    "skewt": "Hansen's skewed t",
    "evt": "peaks over a threshold",
    "gh": "g-and-h",
    "mixture": "two normal laws",
}


def findings(reading: StudyReading) -> list[str]:
    sentences = _ranking(reading), _robustness(reading), _history(reading), _hedges(reading)
    return [text for text in sentences if text]


def _ranking(reading: StudyReading) -> str:
    if (windows := results.main_windows(reading)).empty:
        return ""
    means = results.by_test(windows).mean().sort_values(kind="stable")
    ranked = listed((f"{share:.1f}% for {law}" for law, share in means.items()), 15)
    by_year = windows[windows["test"] == "U"].groupby(windows["date"].dt.year)["rejects"].mean()
    worst = (
        f" The worst year is {by_year.idxmax()}, when U rejects {by_year.max():.0%} of the windows."
        if len(by_year) > 1 and by_year.max() > 0
        else ""
    )
    return (
        f"Of the backtests of ES that end in {years(windows)}, the share that reject is {ranked}, "
        f"against a nominal {level(reading.settings.backtests.significance)}. The windows overlap, "
        f"so a gap of a point or two ranks nothing.{worst}"
    )


def _robustness(reading: StudyReading) -> str:
    if (main := results.main_windows(reading)).empty:
        return ""
    rows = results.frozen(reading)
    rows = rows[rows["is_tested"] & (rows["date"] <= main["date"].max())]
    means = {
        name: results.by_test(own).mean()
        for name in reading.settings.backtests.frozen.filters
        if not (own := rows[rows["filter"] == name]).empty
    }
    each = (f"{mean.mean():.1f}% under {name}" for name, mean in means.items())
    return f"Averaged over the laws, the share is {listed(each)}." if len(means) > 1 else ""


def _history(reading: StudyReading) -> str:
    if (days := history.daily_es(reading)).empty:
        return ""
    symbol = days["symbol"].iloc[0]
    days = days[days["symbol"] == symbol]
    es, spread = days["mean_es"], days["most_es"] / days["least_es"] - 1
    text = (
        f"In-sample, the ES of {symbol} at {level(days['tail_prob'].iloc[0])} averages "
        f"{es.mean():.1%} a day, from {es.min():.1%} at its lowest to {es.max():.1%} in "
        f"{es.idxmax():%B %Y}."
    )
    apart = f" On a typical day the highest law is {spread.median():.1%} above the lowest."
    return text + apart * bool(days["models"].max() > 1)


def _hedges(reading: StudyReading) -> str:
    hedges = results.in_sample(reading, "in_sample_hedges")
    period = equities.crisis(hedges)
    rows = hedges[(hedges["period"] == period) & hedges["verdict"].notna()]
    if (all_days := rows[rows["days"] == "all"].set_index("symbol")["correlation"]).empty:
        return ""
    ends = dict.fromkeys([all_days.idxmin(), all_days.idxmax()])
    span = " to ".join(f"{all_days[symbol]:.2f} for {symbol}" for symbol in ends)
    havens = rows[(rows["days"] == "equity_down") & (rows["verdict"] == "safe haven")]["symbol"]
    return (
        f"{'Over the whole sample' if period == 'all' else f'From {period}'}, the mean in-sample "
        f"correlation with {rows['equity'].iloc[0]} {'runs from' if len(ends) > 1 else 'is'} "
        f"{span}. On the days when equities fell, it is negative for "
        f"{'no series' if havens.empty else listed(havens)}."
    )


def design(reading: StudyReading) -> list[str]:
    chosen, frozen = reading.settings.in_sample, reading.settings.backtests.frozen
    symbols = results.in_sample(reading, "in_sample_moments")["symbol"]
    paragraphs = [
        "A filter gives each day's mean and volatility, a law is fitted to its residuals, and ES "
        "is the volatility times the law's ES, less the mean. The figures are for a long position."
    ]
    if (sample := results.sample_of(reading)) and not symbols.empty:
        others = " The page shows this sample alone." * (len(chosen.samples) > 1)
        paragraphs.append(
            f"In-sample, {listed(symbols)} are each fitted once on {sample.first} to {sample.last}."
            f"{others} The filters are {_named(chosen.filters)}. The laws are "
            f"{_named(chosen.tails)}. A series named TM_ is our own index of a sector's futures."
        )
    if frozen.tails:
        paragraphs.append(
            f"Out of sample, the filter ({listed(frozen.filters)}) and each law "
            f"({listed(frozen.tails, 15)}) are fitted on {frozen.fit_days:,} days and frozen. The "
            f"tests U and C of Du and Escanciano then judge ES at {level(frozen.tail_probs[0])} on "
            f"the next {frozen.test_days:,} days, and the window moves on {frozen.step}. That "
            "tests parameters as they age, and not forecasts that are refitted as they go. Change "
            "fit_days in [backtests.frozen] for the source's windows of 2,000 and 3,000 days. "
            "Its checks with other lags in C and with more mixture components are not offered."
        )
    return paragraphs


def _named(names: tuple[str, ...]) -> str:
    return listed((name + f" ({_NAMES.get(name)})" * (name in _NAMES) for name in names), 15)


def differences(reading: StudyReading) -> list[str]:
    sentences = _data(reading), _g_and_h(reading), _counts(reading), _crisis_means(reading)
    return [text for text in sentences if text]


def _data(reading: StudyReading) -> str:
    if published.BROAD not in (ours := history.loss_statistics(reading)["SD"]).index:
        return ""
    return (
        "The S&P GSCI is weighted by production, so energy dominates it, and it earns interest. "
        f"{published.BROAD} has other members and weights, and a daily deviation of "
        f"{ours[published.BROAD]:.2f}% against {published.LOSSES['SD'][published.BROAD]:.2f}%. The "
        "source also keeps holidays as returns of zero, where we have no row."
    )


def _g_and_h(reading: StudyReading) -> str:
    where = "model = 'garch-gh' AND symbol = ?", published.BROAD
    fit = results.in_sample(reading, "in_sample_parameters", *where).set_index("parameter")["value"]
    risk = results.in_sample(reading, "in_sample_tail_risk", *where)
    if (es := risk.query("side == 'long' and tail_prob == 0.05")["standard_es"].dropna()).empty:
        return ""
    raw = GAndH(fit["g"], fit["h"]).mirrored().unstandardised(es.iloc[0])
    theirs = published.ES.loc[published.BROAD, 0.05]
    return (
        f"The published ES of g-and-h, {theirs['gh']:.2f}, stands far above the other laws' "
        f"{theirs.drop('gh').min():.2f} to {theirs.drop('gh').max():.2f}, and the source rejects "
        "that law most often. Its formula has no location or scale, so the law was probably not "
        f"given a variance of 1. Ours has, and gives {es.iloc[0]:.2f}. The same g and h left "
        f"unstandardised give {raw:.2f}."
    )


def _counts(reading: StudyReading) -> str:
    windows = results.main_windows(reading)
    if windows.empty or not published.has_our_backtests(reading):
        return ""
    most = int(windows.groupby("symbol")["date"].nunique().max())
    shares = 100 * windows.groupby("test")["rejects"].mean()
    return (
        f"The source counts rejections in 6,637 daily windows, and we have up to "
        f"{counted(most, 'window')} a series, so both are shown as shares. "
        f"{_over_rejection(reading, shares)} The source prints the critical value of C as 12.07, "
        "where the true one is 11.07, and drops the losses beyond a fitted law's end point, "
        "which we keep."
    )


def _over_rejection(reading: StudyReading, shares: pd.Series) -> str:
    ours = listed(f"{test} rejects {share:.1f}%" for test, share in shares.items())
    if reading.settings.backtests.simulations:
        return f"Over all laws {ours}, by simulated p-values, where the source's are asymptotic."
    return (
        f"Over all laws {ours}. At 5% and on 250 days, C rejects even a perfect model about 9% of "
        "the time. Setting simulations in [backtests] corrects that."
    )


def _crisis_means(reading: StudyReading) -> str:
    where = "symbol = ? AND period = ? AND n > 0", published.BROAD, published.CRISIS
    ours = results.in_sample(reading, "in_sample_hedges", *where).sort_values("n", ascending=False)
    if ours.empty:
        return ""
    return (
        f"From {published.CRISIS}, the source's mean correlation of GSCI and equities is 0.175 "
        "on all days, 0.083 when equities fall and 0.002 on their worst days. The last two seem to "
        "be divided by the number of all days, which shrinks them. Ours are means over the days "
        f"concerned: {listed(map('{:.3f}'.format, ours['correlation']))}."
    )
