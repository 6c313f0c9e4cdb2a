"""Each market's returns against the VaR and ES forecast for them."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose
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
    FROM reported_outcomes ANTI JOIN books USING (symbol)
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
    dots = {"color": charts.GREY, "size": 3.5}
    traces = [charts.trace("Return", days["move"], _DIGITS, mode="markers", marker=dots)]
    counts = []
    for side in ("long", "short"):
        if forecasts := days[f"{side}_var"].count():
            traces += [_limit(days, side, "VaR"), _limit(days, side, "ES")]
            breaches = days[f"{side}_breach"].sum()
            counts.append(f"{side} {breaches:,} in {forecasts:,} days ({breaches / forecasts:.2%})")
    breached = days["move"].where(days["long_breach"] + days["short_breach"] > 0)
    crosses = {"color": charts.VERMILION, "size": 8, "symbol": "x"}
    traces.append(charts.trace("Breach", breached, _DIGITS, mode="markers", marker=crosses))
    chart = charts.over_time(
        f"{reading.caveats.name(symbol)}: daily returns, and the "
        f"{risk_name('var', reading.tail_prob)} and ES of {days['model'].iloc[0]}",
        days.index,
        traces,
        charts.axis("Log return", ".2%"),
        height=360,
        has_periods=True,
    )
    summary = (
        f"Breaches since {days.index[0]:%Y-%m-%d}: {', '.join(counts) or 'no usable forecast'}. "
        "Gaps and stale days are neither scored nor drawn."
    )
    return [chart, Note(summary), *reading.caveats.notes([symbol])]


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
