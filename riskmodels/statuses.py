"""Every kind of status, declared once: a stable code, a severity and the wording for users.

A status is `OK`, or remarks joined by '; '. Programs decide by a remark's code and severity:
info where the result stands, warning where a fit failed or an older result serves, and error where
there is none. To reword a remark, put the new wording first and keep the released one after it.
"""

import re
from collections.abc import Sequence
from typing import Final, Literal, NamedTuple

from riskmodels.conventions import OK

Severity = Literal["info", "warning", "error"]


class StatusKind(NamedTuple):
    code: str
    severity: Severity


NOT_COMPUTED: Final = StatusKind("not_computed", "error")
"""The kind of any remark not declared here, which is a reason such as a `FitError`'s message."""

MOST_NAMED: Final = 3
"""A status names this many positions or markets, and counts the rest."""

KINDS: Final[dict[re.Pattern[str], StatusKind]] = {}


def _kind(code: str, severity: Severity, *wordings: str) -> str:
    for wording in wordings:
        # A book puts the name of the market concerned in front.
        pattern = "(.*: )?" + ".*".join(map(re.escape, wording.split("{}")))
        KINDS[re.compile(pattern, re.DOTALL)] = StatusKind(code, severity)
    return wordings[0]


def join_statuses(*statuses: str) -> str:
    return "; ".join(status for status in statuses if status != OK) or OK


def remarks_of(status: str) -> list[str]:
    return [remark for remark in status.split("; ") if remark != OK]


def remarks_with(status: str, *codes: str) -> list[str]:
    return [one for one in remarks_of(status) if any(k.code in codes for k in kinds_of(one))]


def as_one_remark(text: str) -> str:
    """For words that may hold a user's own, in which a semicolon would start another remark."""
    return text.replace("; ", ", ")


def kinds_of(status: str) -> set[StatusKind]:
    return {
        next((kind for pattern, kind in KINDS.items() if pattern.fullmatch(remark)), NOT_COMPUTED)
        for remark in remarks_of(status)
    }


def flagged_members(status: str) -> list[str]:
    """The models to whose statuses a combination's refers."""
    opening = SEE_MEMBERS.format("")
    named = (remark for remark in remarks_of(status) if remark.startswith(opening))
    return [name for remark in named for name in remark.removeprefix(opening).split(", ")]


def failed(what: str, error: object, stand_in: str | None = None) -> str:
    return join_statuses(_FAILED.format(what, error), _USED.format(stand_in) if stand_in else OK)


def incomplete(position: str, reason: str) -> str:
    """One remark, whatever a user's text holds. `reason` follows the name, and gives the remedy."""
    return as_one_remark(_INCOMPLETE.format(position, reason))


def some_of(names: Sequence[str], most: int = MOST_NAMED, rest: str = " and {} more") -> str:
    """The first few, and how many others there are."""
    return ", ".join(names[:most]) + rest.format(len(names) - most) * (len(names) > most)


def first_few(faults: list[str]) -> list[str]:
    rest = incomplete(f"{len(faults) - MOST_NAMED} more", "(book_holdings lists every position)")
    return faults if len(faults) <= MOST_NAMED else [*faults[:MOST_NAMED], rest]


def is_incomplete(status: str) -> bool:
    return bool(remarks_with(status, "incomplete"))


# Fits
_FAILED = _kind("fit_failed", "warning", "{} failed ({})")
EQUAL_WEIGHTS_USED = _kind("fit_failed", "warning", "equal weights, as the fit failed: {}")
_USED = _kind("fallback", "warning", "used {}")
SECOND_TRY = _kind("second_try", "info", "second try: arch")
NOT_CONVERGED = _kind("not_converged", "info", "search did not converge")
DCC_NOT_CONVERGED = _kind("not_converged", "info", "DCC search did not converge")
STILL_RISING = _kind("not_converged", "info", "mixture likelihood still rising")
AT_CAP = _kind("at_bound", "info", "{} at its cap")
NU_AT_FLOOR = _kind("at_bound", "info", "nu at its floor")
RHO_AT_BOUND = _kind("at_bound", "info", "rho at its bound")
AT_INDEPENDENCE = _kind("at_bound", "info", "theta at independence")
ERRORS_AT_BOUND = _kind("at_bound", "info", "a bound binds, so standard errors are rough or absent")
NO_DYNAMICS = _kind("no_dynamics", "info", "no better than constant")

# Samples that a law cannot express
NOT_MONOTONE = _kind("law_misfit", "info", "Cornish-Fisher not monotone: {}")
H_IS_ZERO = _kind("law_misfit", "info", "kurtosis too low for g-and-h: h is 0")
THIN_TAIL = _kind("law_misfit", "info", "outliers leave one g-and-h tail too thin")
NARROW_COMPONENT = _kind("law_misfit", "info", "a mixture component sits on ties or an outlier")
HELD_POSITIVE = _kind("law_misfit", "info", "Gram-Charlier held to a positive density")
LARGEST_KURTOSIS = _kind("law_misfit", "info", "Gram-Charlier near its largest kurtosis")
WRONG_VARIANCE = _kind("law_misfit", "info", "Johnson quantiles contradict the sample's variance")
PAST_END = _kind("law_misfit", "info", "the sample passes an end point of the bounded Johnson law")
NO_JOHNSON = _kind("law_misfit", "info", "no Johnson law has these quantiles: used the log-normal")

# Returns, whose status is its code
GAP = _kind("gap", "warning", "gap")
STALE = _kind("stale", "warning", "stale")
UNIT_CHANGE = _kind("unit_change", "warning", "unit_change")
NON_POSITIVE = _kind("non_positive_price", "warning", "non_positive_price")
LIKELY_ROLL = _kind("likely_roll", "info", "likely_roll")
"""Also the event on a day when an unadjusted series probably changed contract."""
UNLINKED_ROLL = _kind("unlinked_roll", "warning", "unlinked_roll")
"""Also the event on a day when the contract changed and no price links the two."""
DOUBTFUL_QUOTE = _kind("doubtful_quote", "warning", "doubtful_quote")
"""Also the event on a day when the bar of an unadjusted series may be another month's."""
HOLIDAY_BAR: Final = "holiday_bar"
"""An event only: such a bar is withheld, so it has no return."""

# Forecasts
RETURN_NOT_USABLE = _kind("repeated_forecast", "warning", "the day's return is not usable")
NO_RISK = _kind("no_forecast", "error", "the model gives no positive, finite risk")
MEAN_LEFT_OUT = _kind("guarded", "info", "the mean would cancel VaR, and is left out")
ES_RAISED = _kind("guarded", "info", "ES raised to VaR")
VAR_RAISED = _kind("guarded", "info", "VaR raised to 1% of volatility")
AT_LIMIT = _kind("guarded", "info", "held at the model's limit")
AVERAGE_USED = _kind("guarded", "info", "the average, as the weights give no positive VaR")
TOO_EARLY = _kind("untrained", "info", "equal weights until there is a record to learn from")
LEARNT_WITHOUT = _kind("member_missing", "info", "learnt without {}")
WITHOUT_MEMBERS = _kind("member_missing", "info", "without {}")
SEE_MEMBERS = _kind("member_flagged", "info", "see {}")
NO_MEMBER = _kind("no_forecast", "error", "no member has a forecast")

# Books
MOVE_NOT_USABLE = _kind("repeated_forecast", "warning", "the day's move is not usable")
UNPRICED = _kind("unpriced", "info", "no price for {}")
STRAY_PRICE = _kind(
    "doubtful_price", "warning", "the price of {} is 0, or doubled or halved against its market"
)
RETURNS_END = _kind("stale_returns", "info", "returns to {}")
_INCOMPLETE = _kind("incomplete", "warning", "incomplete: {} {}")
UNKNOWN_CONTRACT = "has no recent price. The nearest contract that has is"
"""One reason for being incomplete."""
NO_POSITIONS = _kind("no_positions", "error", "no positions")
NOT_A_LOSS = _kind("no_forecast", "error", "VaR is not a loss")
FILLED_IN = _kind("short_history", "info", "{} has {} of the {} moves, and the rest are filled in")
FIXED_VOLATILITY = _kind("fixed_volatility", "info", "options keep their implied volatility")
NOT_OUTRIGHT = _kind(
    "not_applicable", "info", "it cannot see options or calendar spreads, as headline can"
)
NO_ES_BEFORE = _kind("no_forecast", "error", "the previous day has no ES")
NO_ES_TODAY = _kind("no_forecast", "error", "the day has no ES")
NOT_SPLIT = _kind("no_forecast", "error", "the previous positions have no ES at these prices ({})")
NO_CRISIS = _kind("short_history", "info", "history starts in {}, after 2007")

# Horizons
OPTIONS_SCALED = _kind("nonlinear", "warning", "options are scaled as if their gains were linear")

# Scenarios and limits
DOUBTFUL_MOVES = _kind("doubtful_moves", "info", "a likely roll or a gap blurs the move of {}")
OVER_LIMIT = _kind("over_limit", "warning", "over the limit")
NEAR_LIMIT = _kind("near_limit", "warning", "{} or more of the limit is used")
STALE_FIGURE = _kind("stale_figure", "warning", "stale: {}")
NO_FIGURE = _kind("no_forecast", "error", "there is no figure for the day")

# Backtests
FEW_BREACHES = _kind("few_breaches", "info", "only {} breaches")
OVER_REJECTS = _kind("over_rejects", "info", "rejects too readily with {}")
UNFORECAST_DAYS = _kind("unforecast_days", "warning", "breaches include {} with no forecast")

# Exchange rates
NOT_UNIQUE = _kind("not_unique", "info", "least squares is not unique: the shortest solution")
LATE_PREDICTORS = _kind("late_predictors", "warning", "nothing new of {} this month")
NO_PREDICTORS = _kind("no_predictors", "error", "nothing new of {} for three months")

# Portfolios and protection
WEIGHTS_KEPT = _kind("position_kept", "warning", "kept the drifted weights")
POSITION_KEPT = _kind("position_kept", "warning", "no ES forecast: position kept")
NO_VOLATILITY = _kind("position_kept", "warning", "no volatility: position kept")
TURNOVER_EXCEEDED = _kind("turnover_exceeded", "warning", "exceeded max_turnover to close {}")
RUINED = _kind("ruined", "error", "ruined", "ruined on {} days")
WEALTH_LOST = _kind("ruined", "error", "wealth is lost")
NO_CASH_RATE = _kind("no_cash_rate", "warning", "no cash rate", "no cash rate on {} days")
RATE_TAKEN_AS_ZERO = _kind("no_cash_rate", "warning", "no cash rate: taken as 0")
