"""Each market's returns against the VaR and ES forecast for them."""

from collections.abc import Sequence

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Chart, Note, Section, choose
from pipelines.report.reading import Reading
from pipelines.words import risk_name

_DAYS = """
    SELECT symbol, outcome_date, any_value(model) AS model,
           -max(loss) FILTER (side = 'long') AS move,
           -max(var) FILTER (side = 'long') AS long_var, -max(es) FILTER (side = 'long') AS long_es,
           max(var) FILTER (side = 'short') AS short_var,
           max(es) FILTER (side = 'short') AS short_es,
           count(*) FILTER (breach AND side = 'long') AS long_breach,
           count(*) FILTER (breach AND side = 'short') AS short_breach
    FROM shown_outcomes ANTI JOIN books USING (symbol)
    GROUP BY symbol, outcome_date ORDER BY symbol, outcome_date
"""
_DIGITS = 3


def section(reading: Reading) -> Section | None:
    options = {
        reading.caveats.label(symbol): _blocks(reading, symbol, days.set_index("outcome_date"))
        for symbol, days in reading.frame(_DAYS).groupby("symbol")
    }
    if reading.firm and not options:
        return None
    return Section(
        "Markets' returns against VaR and ES",
        "Each grey dot is a day's return and the lines are the forecasts made the day before, "
        "below zero for a long position and above for a short; a cross marks a breach.",
        choose("Market", options, "No forecast has met its outcome up to this date."),
    )


def _blocks(reading: Reading, symbol: str, days: pd.DataFrame) -> list[Block]:
    sides = [side for side in ("long", "short") if days[f"{side}_var"].count()]
    counts = []
    for side in sides:
        breaches, forecasts = days[f"{side}_breach"].sum(), days[f"{side}_var"].count()
        counts.append(f"{side} {breaches:,} in {forecasts:,} days ({breaches / forecasts:.2%})")
    title = (
        f"{reading.caveats.name(symbol)}: daily returns, and the "
        f"{risk_name('var', reading.tail_prob)} and ES of {days['model'].iloc[0]}"
    )
    summary = (
        f"Breaches since {days.index[0]:%Y-%m-%d}: {', '.join(counts) or 'no usable forecast'}. "
        "Gaps and stale days are neither scored nor drawn."
    )
    return [outcomes_chart(title, days, sides), Note(summary), *reading.caveats.notes([symbol])]


def outcomes_chart(
    title: str, days: pd.DataFrame, sides: Sequence[str], unit: str = "Log return"
) -> Chart:
    """By date, `days` has the move, and such columns as long_var, long_es and long_breach."""
    dots = {"color": charts.GREY, "size": 3.5}
    traces = [charts.trace("Return", days["move"], _DIGITS, mode="markers", marker=dots)]
    traces += [_limit(days, side, measure) for side in sides for measure in ("VaR", "ES")]
    breached = days["move"].where(days[[f"{side}_breach" for side in sides]].sum(axis=1) > 0)
    crosses = {"color": charts.VERMILION, "size": 8, "symbol": "x"}
    traces.append(charts.trace("Breach", breached, _DIGITS, mode="markers", marker=crosses))
    axis = charts.axis(unit, ".2%")
    return charts.over_time(title, days.index, traces, axis, height=360, has_periods=True)


def _limit(days: pd.DataFrame, side: str, measure: str) -> charts.Trace:
    colour, dash = (charts.BLUE, "solid") if measure == "VaR" else (charts.ORANGE, "dot")
    return charts.trace(
        measure,
        days[f"{side}_{measure.lower()}"],
        _DIGITS,
        mode="lines",
        line={"color": colour, "dash": dash, "width": 1.4},
        legendgroup=measure,
        showlegend=side == "long",
        hovertemplate=f"{side} %{{y}}",
    )
