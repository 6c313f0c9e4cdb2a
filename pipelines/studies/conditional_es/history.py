"""The losses of the whole sample, and the path of their ES."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Chart, Section, choose, level
from pipelines.studies.conditional_es import results
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table

_SHADES = {
    "is_bear": ("Bear market", "rgba(154, 165, 177, 0.3)"),
    "is_stress": ("Stress period", "rgba(230, 159, 0, 0.25)"),
}


def loss_statistics(reading: StudyReading) -> pd.DataFrame:
    """In percent. A loss is minus the return, which swaps the extremes and turns the skew."""
    rows = results.in_sample(reading, "in_sample_moments", "n > 0").set_index("symbol")
    tests = results.in_sample(reading, "in_sample_return_tests", "test = 'jarque_bera'")
    tests = tests.set_index("symbol").reindex(rows.index)
    columns = {
        "From": rows["first_return"],
        "Days": rows["n"],
        "Min": -100 * rows["max"],
        "Max": -100 * rows["min"],
        "Mean": -100 * rows["mean"],
        "SD": 100 * rows["sd"],
        "Skewness": -rows["skewness"],
        "Kurtosis": rows["kurtosis"],
        "Jarque-Bera": tests["statistic"],
        "p": tests["p_value"],
    }
    return results.named(pd.DataFrame(columns))


def losses(reading: StudyReading) -> Section:
    title, guide = "The losses, in-sample", "A normal law has skewness 0 and kurtosis 3."
    statistics, sample = loss_statistics(reading), results.sample_of(reading)
    if statistics.empty or sample is None:
        return Section(title, "", results.no_sample())
    prices = reading.frame(
        """
        SELECT symbol, date, 100 * adjusted_close / first(adjusted_close) OVER days AS wealth
        FROM prices WHERE list_contains(?, symbol) AND date BETWEEN ? AND ?
        WINDOW days AS (PARTITION BY symbol ORDER BY date)
        """,
        list(statistics.index),
        sample.first,
        sample.last,
    )
    wealth = prices.pivot(index="date", columns="symbol", values="wealth")[statistics.index]
    forms = dict.fromkeys(statistics.columns, ".3f") | {"Jarque-Bera": ",.0f"}
    axis = charts.axis("Value, on a log scale", ",.0f", type="log", dtick="D2")
    blocks = [
        *table("Daily losses of a long position, in percent", statistics, forms),
        charts.lines("Growth of 100, from each series' first day", wealth, axis),
        *reading.caveats.notes(statistics.index),
    ]
    return Section(title, guide, blocks)


def daily_es(reading: StudyReading) -> pd.DataFrame:
    """Under the first filter, at the first level."""
    where = "side = 'long' AND filter = ? AND tail_prob = ?"
    chosen = results.first_filter(reading), reading.settings.in_sample.tail_probs[0]
    days = results.in_sample(reading, "in_sample_risk_range", where, *chosen)
    days[list(_SHADES)] = days[list(_SHADES)].astype("boolean").fillna(False).astype(bool)
    return days.set_index("return_date")


def path(reading: StudyReading) -> Section:
    title = "The history of ES, in-sample"
    if (days := daily_es(reading)).empty:
        return Section(title, "", results.no_sample())
    name = f"ES at {level(reading.settings.in_sample.tail_probs[0])}"
    by_symbol = {str(k): own.sort_index() for k, own in days.groupby("symbol", sort=False)}
    summary = pd.DataFrame([_summary(own) for own in by_symbol.values()], list(by_symbol))
    options = {symbol: _charts(f"{symbol}: {name}", own) for symbol, own in by_symbol.items()}
    return Section(
        title,
        "The parameters have seen the whole sample, and the regimes were dated afterwards, so none "
        "of this was a forecast. The mean of the laws has no law of its own to backtest.",
        [
            *choose("Series", options, ""),
            *table(f"{name} in percent, the mean of the laws", results.named(summary)),
        ],
    )


def _summary(days: pd.DataFrame) -> dict[str, object]:
    es = 100 * days["mean_es"]
    return {
        "All days": es.mean(),
        "Bear markets": es[days["is_bear"]].mean(),
        "Stress periods": es[days["is_stress"]].mean(),
        "Other days": es[~days["is_bear"] & ~days["is_stress"]].mean(),
        "Highest": es.max(),
        "On": es.idxmax(),
        "Furthest law above": (100 * days["most_es"] - es).max(),
        "Furthest below": (100 * days["least_es"] - es).min(),
    }


def _charts(title: str, days: pd.DataFrame) -> list[Block]:
    gaps = {
        "Highest law": days["most_es"] - days["mean_es"],
        "Lowest law": days["least_es"] - days["mean_es"],
    }
    axis = charts.axis("Distance from the mean", ".3%")
    return [
        shaded(title, days["mean_es"].rename("Mean of the laws"), days, charts.axis("ES", ".2%")),
        charts.lines(f"{title}, the range of the laws", pd.DataFrame(gaps), axis, 240),
    ]


def shaded(title: str, values: pd.Series, regimes: pd.DataFrame, axis: dict[str, object]) -> Chart:
    """A line, over a band for each regime. `regimes` has the flags is_bear and is_stress."""
    traces, line = [], {"width": 0, "shape": "hv"}
    for flag, (name, colour) in _SHADES.items():
        edges = {max(values.max(), 0), min(values.min(), 0)} - {0} if regimes[flag].any() else ()
        for position, edge in enumerate(sorted(edges)):
            style = {"fill": "tozeroy", "fillcolor": colour, "line": line, "hoverinfo": "skip"}
            legend = {"mode": "lines", "legendgroup": name, "showlegend": not position}
            traces.append(charts.trace(name, edge * regimes[flag]) | style | legend)
    own = {"color": charts.BLUE, "width": 1}
    traces.append(charts.trace(str(values.name), values, mode="lines", line=own))
    return charts.over_time(title, values.index, traces, axis)
