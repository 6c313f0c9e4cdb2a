"""Tail protection. An exposure dated D first earns the next day's return."""

from warehouse.declarations import Table, count, day, flag, number, text
from warehouse.tables.common import DATE, STATUS, TAIL_PROB
from warehouse.tables.performance import PERFORMANCE

_PROTECTION = text("protection", "Its name in the settings, or else the symbol protected.")
_RULES = (
    "es-target, cppi, dppi, ratchet, stop-loss, synthetic-put, vol-target, vol-cppi, vol-dppi, "
    "buy-and-hold or cash"
)

PROTECTION_PATHS = Table(
    "protection_paths",
    "Each rule at each close: what the day earned, and the exposure held into the next.",
    key=(_PROTECTION, text("strategy", f"{_RULES}."), DATE),
    values=(
        number("gross_return", "The day's simple return before costs; NULL at the first close."),
        number("net_return", "The same after the costs of the trade at the close before."),
        number("wealth", "The net returns compounded from 1."),
        number("floor", "The wealth wanted at the year's end; NULL for a rule with no cushion."),
        flag("is_locked", "Whether the cushion is gone, so that it waits for the next year."),
        number("es", "The ES forecast for the next day, in simple returns."),
        number("exposure", "The risky share of wealth after this close's trade; the rest is cash."),
        number("turnover", "That trade, as a share of wealth."),
        STATUS,
    ),
    checks=("exposure BETWEEN 0 AND 1",),
)

_SCORES = (
    TAIL_PROB,
    *PERFORMANCE,
    number("participation", "Mean exposure."),
    number("turnover", "Buys plus sells a year, as a multiple of wealth; the first included."),
    number("premium", "annual_return given up against buy-and-hold."),
    number("below_floor", "Share of finished years that lost more than the floor allows."),
    number("worst_shortfall", "The furthest that one fell short, a share of opening wealth."),
    number("share_locked", "Share of days locked in cash."),
    STATUS,
)
_DESIGN = text("design", "path scores history's days; rolling and bootstrap score one-year runs.")
_SCORED = text("strategy", f"{_RULES}; or es-matched, a fixed mix chosen with hindsight.")
_LAST_DATE = day("date", "The last month end of the sample.")

PROTECTION_PERFORMANCE = Table(
    "protection_performance",
    "Scores after costs, at each decade's end and the latest month's. Where the periods are years, "
    "max_drawdown is the mean of each year's.",
    key=(_PROTECTION, _DESIGN, _SCORED, _LAST_DATE),
    values=_SCORES,
)

PROTECTION_COMPARISONS = Table(
    "protection_comparisons",
    "The same scores under each model, target and floor of an entry's `compare`, on the same days.",
    key=(
        *(_PROTECTION, _DESIGN, _SCORED),
        text(
            "model",
            "Whose ES is used: none for a rule without, and bootstrap-garch in that design.",
        ),
        number(
            "es_target", "The one-day ES aimed at; the entry's own for a rule without a target."
        ),
        number("floor", "The share of wealth to keep through a year; likewise."),
        _LAST_DATE,
    ),
    values=(
        day("first_date", "The first close on which every model has a forecast."),
        flag("is_own_model", "False for a model that only `compare` names."),
        count("missing_forecasts", "Later closes on which this model has none."),
        *_SCORES,
    ),
)

PROTECTION_DENSITIES = Table(
    "protection_densities",
    "Each design's returns in bins, on the days of protection_comparisons and the entry's terms.",
    key=(
        *(_PROTECTION, _DESIGN, _SCORED),
        number("lower", "The least return of the bin. An empty bin has no row."),
        _LAST_DATE,
    ),
    values=(
        number("upper", "The return at which the next bin starts."),
        number("share", "Share of the days or years that fall in the bin."),
    ),
)
