"""Correlation with equities, and the regimes."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Cell, Section, choose, figure, nothing
from pipelines.studies.conditional_es import results
from pipelines.studies.conditional_es.history import shaded
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from riskmodels.walk_forward import in_periods

_DAYS = {"all": "All days", "equity_down": "Equities fall", "equity_crash": "Their worst 1%"}
_REGIMES = {"all": "The whole sample", "stress": "All stress periods", "bear": "All bear markets"}


def crisis(hedges: pd.DataFrame) -> str:
    """The longest stress period, or else the whole sample."""
    single = hedges[~hedges["period"].isin(_REGIMES) & (hedges["n"] > 0)].sort_values("period")
    return "all" if single.empty else single["period"][single["n"].idxmax()]


def section(reading: StudyReading) -> Section:
    title = "Correlation with equities, in-sample"
    fits = results.in_sample(reading, "in_sample_equity_dcc")
    if fits.empty:
        return Section(title, "", nothing("Set equity in [in_sample] to the market to compare."))
    hedges, sample = results.in_sample(reading, "in_sample_hedges"), results.sample_of(reading)
    regimes = reading.frame(
        "SELECT regime, first_day, last_day FROM in_sample_regimes WHERE sample = ? ORDER BY 2, 1",
        sample and sample.name,
    )
    periods = dict.fromkeys([crisis(hedges), *_REGIMES, *sorted(hedges["period"])])
    means = {
        _REGIMES.get(period, period): _means(_REGIMES.get(period, period), own)
        for period in periods
        if not (own := hedges[hedges["period"] == period]).empty
    }
    fits["gain"] = fits["log_likelihood"] - fits["constant_log_likelihood"]
    headings = {"n": "Days", "a": "a", "b": "b", "gain": "Gain over constant", "status": "Status"}
    fitted = results.named(fits.set_index("symbol")[list(headings)].rename(columns=headings))
    return Section(
        title,
        f"DCC with {fits['equity'].iloc[0]}. A negative mean on all days marks a hedge, and one on "
        "the days when equities fall a safe haven. Neither is a test.",
        [
            *choose("Series", _paths(reading, regimes), "No DCC could be fitted."),
            *(choose("Period", means, "") if means else []),
            *table("DCC(1,1), and its gain in log-likelihood", fitted, {"a": ".4f", "b": ".4f"}),
            *table("The regimes", regimes.set_axis(["Regime", "From", "To"], axis=1)),
        ],
    )


def _paths(reading: StudyReading, regimes: pd.DataFrame) -> dict[str, list[Block]]:
    options: dict[str, list[Block]] = {}
    rows = results.in_sample(reading, "in_sample_equity_correlations")
    for symbol, own in rows.groupby("symbol", sort=False):
        path = own.set_index("return_date")["correlation"].sort_index().rename("Correlation")
        flags = pd.DataFrame(index=path.index)
        for regime in ("bear", "stress"):
            spans = regimes[regimes["regime"] == regime][["first_day", "last_day"]]
            flags[f"is_{regime}"] = in_periods(path.index, spans.itertuples(index=False))
        title = f"{symbol} and {own['equity'].iloc[0]}"
        options[str(symbol)] = [shaded(title, path, flags, charts.axis("Correlation", ".2f"))]
    return options


def _means(period: str, rows: pd.DataFrame) -> list[Block]:
    cells: dict[str, dict[str, Cell]] = {heading: {} for heading in _DAYS.values()}
    for row in rows.itertuples():
        verdict = f", {row.verdict}" if row.verdict in ("hedge", "safe haven") else ""
        value = row.correlation if row.n else None
        cells[_DAYS[row.days]][row.symbol] = figure(value, ".3f", f"(n = {row.n:,}{verdict})")
    return table(f"Mean correlation: {period}", results.named(pd.DataFrame(cells)))
