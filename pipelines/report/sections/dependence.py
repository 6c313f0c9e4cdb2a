"""Which markets crash together, now and over time."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, nothing
from pipelines.report.reading import Reading

_MOST_HISTORIES = 40
_MEASURES = {
    "Lower tail dependence of the best copula by AIC": ("lower_tail", "date"),
    "Lower tail dependence of the moving t copula": ("dynamic_lower_tail", "dynamic_date"),
    "Share of the worst 5% of days in common": ("joint_crash_rate", "date"),
}

_HISTORY = """
    WITH shown AS (
        FROM tail_dependence ORDER BY lower_tail DESC NULLS LAST, symbol_a, symbol_b LIMIT ?
    )
    SELECT symbol_a, symbol_b, date, 'Best constant copula, monthly' AS measure, lower_tail
    FROM copula_fits SEMI JOIN shown USING (symbol_a, symbol_b) WHERE aic_rank = 1
    UNION ALL
    SELECT symbol_a, symbol_b, max(date), 'Moving t copula, weekly', arg_max(lower_tail, date)
    FROM dynamic_copulas SEMI JOIN shown USING (symbol_a, symbol_b) WHERE model = 'gas-t'
    GROUP BY symbol_a, symbol_b, date_trunc('week', date)
"""


def section(reading: Reading) -> Section:
    pairs = reading.frame(
        "FROM tail_dependence WHERE lower_tail IS NOT NULL "
        "ORDER BY lower_tail DESC, symbol_a, symbol_b"
    )
    return Section(
        "What crashes together",
        "Lower tail dependence is the chance that one market crashes given that the other does, "
        "in the limit: 0 is none and 1 is always, and a normal copula gives 0 by design.",
        nothing("No copula has been fitted up to this date.")
        if pairs.empty
        else [*_matrices(reading, pairs), *_histories(reading, pairs)],
    )


def _matrices(reading: Reading, pairs: pd.DataFrame) -> list[Block]:
    options = {}
    for name, (column, dated_by) in _MEASURES.items():
        if (known := pairs.dropna(subset=column)).empty:
            continue
        grid = known.pivot(index="symbol_a", columns="symbol_b", values=column)
        if not grid.index.intersection(grid.columns).empty:
            grid = grid.combine_first(grid.T)
        ends = {f"{day:%Y-%m-%d}" for day in known[dated_by].agg(["min", "max"])}
        title = f"{name}, as of {' to '.join(sorted(ends))}"
        options[name] = [
            charts.heat_map(title, grid, "Probability", ".2f", max(0.5, known[column].max())),
            *reading.caveats.notes([*grid.index, *grid.columns]),
        ]
    return choose("Measure", options, "No pair has been measured.")


def _histories(reading: Reading, pairs: pd.DataFrame) -> list[Block]:
    history = reading.frame(_HISTORY, _MOST_HISTORIES).groupby(["symbol_a", "symbol_b"])
    axis = charts.axis("Probability", ".3f", rangemode="tozero")
    options = {}
    for pair in pairs.head(_MOST_HISTORIES).itertuples():
        symbols = (pair.symbol_a, pair.symbol_b)
        paths = history.get_group(symbols).pivot(
            index="date", columns="measure", values="lower_tail"
        )
        name = " and ".join(symbols)
        options[name] = [
            charts.lines(f"{name}: lower tail dependence over time", paths, axis, 300),
            Note(f"The best constant copula on {pair.date:%Y-%m-%d} is {pair.family}."),
            *reading.caveats.notes(symbols),
        ]
    blocks = choose("Pair", options, "No history of tail dependence.")
    if len(pairs) > _MOST_HISTORIES:
        blocks.append(Note(f"Histories are of the {_MOST_HISTORIES} most dependent pairs."))
    return blocks
