"""The design, the answer, and the tables that the nightly report leaves out."""

import pandas as pd

from pipelines.report.blocks import Section, choose
from pipelines.studies.news.simulated import is_simulated
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from pipelines.words import counted, listed
from riskmodels.inference.hurdles import FEWEST_PERIODS
from riskmodels.momentum.factors import ALPHA

SINGLE = "single"
_HURDLES = {
    SINGLE: "One test alone",
    "holm": "Holm",
    "benjamini_yekutieli": "Benjamini-Yekutieli",
    "reality_check": "White's reality check",
    "fdp_stepm": "FDP-StepM",
}
_PERCENTAGES = {
    "annual_return": "Return % a year",
    "annual_volatility": "Volatility %",
    "worst": "Worst month %",
    "best": "Best month %",
    "max_drawdown": "Worst drawdown %",
}
_FIGURES = {"sharpe": "Sharpe", "t_statistic": "t", "stocks": "Stocks", "n": "Months"}
_SPANNING_TESTS = {"grs": "GRS p", "gmm": "GMM p", "f1": "F1 p", "f2": "F2 p"}


def latest(reading: StudyReading, name: str) -> pd.DataFrame:
    return reading.frame(f"FROM {name} QUALIFY date = max(date) OVER () ORDER BY ALL")


def t_hurdles(reading: StudyReading) -> pd.Series:
    found = latest(reading, "news_hurdles").set_index("test")["t_hurdle"]
    return found.reindex(list(_HURDLES)).dropna()


def _ranked(reading: StudyReading) -> pd.DataFrame:
    query = "FROM news_factor_scores WHERE t_statistic IS NOT NULL ORDER BY t_statistic DESC, 1"
    return reading.frame(query)


def findings(reading: StudyReading) -> list[str]:
    if (scores := _ranked(reading)).empty:
        return []
    best, needed = scores.iloc[0], t_hurdles(reading)
    feed = "On the simulated feed" if is_simulated(reading) else "On this feed"
    found = [
        f"{feed}, {best['indicator']} has the highest t of {counted(len(scores), 'indicator')}, "
        f"{best['t_statistic']:.2f}. Its factor earns {best['annual_return']:.1%} a year over "
        f"{best['n']} months, and {best['net_annual_return']:.1%} after costs."
    ]
    if not needed.empty:
        alone, all_tests = (
            (scores["t_statistic"].abs() > t).sum() for t in (needed[SINGLE], needed.max())
        )
        found[0] += (
            f" Taken one at a time, {alone or 'none'} of them would count as significant at 5%, "
            f"and {all_tests or 'none'} by the strictest hurdle for the number tried, a t of "
            f"{needed.max():.2f}."
        )
    if pd.notna(best["alpha_t_statistic"]):
        found[0] += (
            f" Against the benchmark factors, {best['indicator']} has an alpha of "
            f"{best['alpha']:.2%} a month (t = {best['alpha_t_statistic']:.2f})."
        )
    if is_simulated(reading):
        found.append("Simulated returns are no evidence that news earns anything.")
    return found


def design(reading: StudyReading) -> list[str]:
    if (news := reading.settings.news) is None:
        return [
            "These settings have no section [news], which names the feed that this study needs."
        ]
    [(stocks,)] = reading.rows("SELECT count(DISTINCT symbol) FROM news_stocks")
    kind = "simulated " * is_simulated(reading)
    sorted_ones = counted(stocks, f"{kind}{'stock' if news.prices else 'market'}")
    lags = f" Each sort is repeated with the signal {listed(news.sorting.lags)} months old."
    return [
        f"The {kind}feed is {news.path}. At each month's end from {reading.settings.start}, "
        f"{sorted_ones} are sorted into {news.sorting.quantiles} groups on each indicator, within "
        "their industry and net of size where the prices give them. A factor holds the top "
        f"group against the bottom one for a month.{lags * bool(news.lags)}",
        "SENT is the mean score over as many months as its name ends in, and VOL the number of "
        "events. rSENT counts good news against bad, wSENT_td favours recent days, and wSENT_as "
        "bad news. SENTMOM, aSENTMOM and REG measure the trend in sentiment, SIG its significance "
        "and DISP its spread. NEWSBETA is a stock's response to the market's sentiment.",
        f"Trades cost {news.cost:.2%} of their amount. The benchmark factors of the settings are "
        f"{listed(news.benchmark_factors)}.",
    ]


def sorts(reading: StudyReading) -> Section | None:
    scores, options = latest(reading, "news_performance"), {}
    scores = scores.assign(is_regional=scores["region"] != "all")
    for (is_regional, region, weighting, lag), own in scores.groupby(
        ["is_regional", "region", "weighting", "lag"]
    ):
        late = f", signal {counted(int(own['lag'].max()), 'month')} old" if lag else ""
        name = f"{region if is_regional else 'All regions'}, {weighting} weights{late}"
        own = own.set_index("indicator").rename_axis("Indicator")
        own = own.sort_values("t_statistic", ascending=False)
        frame = (100 * own[list(_PERCENTAGES)]).join(own[list(_FIGURES)])
        options[name] = table(
            name, frame.rename(columns=_PERCENTAGES | _FIGURES), {"Stocks": ".0f"}
        )
    guide = (
        "Each long-short factor before costs: by weighting, with an older signal, and by region."
    )
    return Section("Every sort", guide, choose("Sort", options, "")) if options else None


def hurdles(reading: StudyReading) -> Section | None:
    if latest(reading, "news_hurdles").empty:
        return None
    scores, needed = _ranked(reading), t_hurdles(reading)
    passing = [scores["indicator"][scores["t_statistic"].abs() > t] for t in needed]
    frame = pd.DataFrame(
        {
            "t needed": needed,
            "Passing": list(map(len, passing)),
            "Which": [listed(x, 4) for x in passing],
        }
    )
    return Section(
        "More than luck?",
        "With many indicators tried, some pass a single test by chance. The other tests allow for "
        "that.",
        table(
            "Hurdles at 5%, in either direction",
            frame.rename(_HURDLES).rename_axis("Test"),
            if_empty=f"The hurdles need {FEWEST_PERIODS} months of returns.",
        ),
    )


def spanning(reading: StudyReading) -> Section | None:
    if (fits := latest(reading, "news_regressions")).empty:
        return None
    fits = fits.dropna(subset="estimate")
    alphas = fits[fits["term"] == ALPHA].set_index("indicator")
    betas = fits[fits["term"] != ALPHA].pivot(index="indicator", columns="term", values="estimate")
    tests = latest(reading, "news_spanning_tests").pivot(
        index="indicator", columns="test", values="p_value"
    )
    frame = pd.DataFrame({"Alpha % a month": 100 * alphas["estimate"], "t": alphas["t_statistic"]})
    frame = frame.join(betas.add_prefix("On "))
    frame["Adjusted R\N{SUPERSCRIPT TWO} %"] = 100 * alphas["adjusted_r2"]
    frame = frame.join(tests.reindex(columns=list(_SPANNING_TESTS)).rename(columns=_SPANNING_TESTS))
    return Section(
        "More than the known factors?",
        "GRS, GMM and F1 test that alpha is zero. F2 tests that the betas then sum to one. No "
        "p-value allows for the number of indicators.",
        table(
            "Each news factor on the benchmark factors, highest t first",
            frame.sort_values("t", ascending=False).rename_axis("Indicator"),
            dict.fromkeys(_SPANNING_TESTS.values(), ".3f"),
            if_empty="The regressions need more months, or benchmark factors that have returns.",
        ),
    )
