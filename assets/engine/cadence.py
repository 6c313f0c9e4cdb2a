"""Dates for results that describe all history so far, and so are kept only now and then."""

from dataclasses import replace
from datetime import date

import pandas as pd

from assets.engine.stage import Task
from riskmodels.walk_forward import month_ends
from warehouse.span import Span


def year_ends_and_latest(task: Task, start: date) -> tuple[Span, pd.DatetimeIndex]:
    """Each year's last month end so far, and the span that such rows replace.

    The span covers whole years, since the current year's row moves on from month to month. Pass it
    as the output's span, and declare the stage `monthly`.
    """
    span = Span(
        date(task.span.first.year, 1, 1), min(date(task.span.last.year, 12, 31), task.through)
    )
    ends = month_ends(max(span.first, start), span.last)
    return span, ends[~ends.year.duplicated(keep="last")]


def decade_ends_and_latest(task: Task, start: date) -> tuple[Span, pd.DatetimeIndex]:
    """As `year_ends_and_latest`, for 2009, 2019 and so on."""
    first, last = (day.year // 10 * 10 for day in (task.span.first, task.span.last))
    decades = Span(date(first, 1, 1), date(last + 9, 12, 31))
    span, ends = year_ends_and_latest(replace(task, span=decades), start)
    return span, ends[~(ends.year // 10).duplicated(keep="last")]
