"""Dates for whole-sample results that cost too much to keep for every year."""

from dataclasses import replace
from datetime import date

import pandas as pd

from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Task
from warehouse.span import Span


def decade_ends_and_latest(task: Task, start: date) -> tuple[Span, pd.DatetimeIndex]:
    """As `year_ends_and_latest`, for 2009, 2019 and so on."""
    first, last = (day.year // 10 * 10 for day in (task.span.first, task.span.last))
    decades = Span(date(first, 1, 1), date(last + 9, 12, 31))
    span, ends = year_ends_and_latest(replace(task, span=decades), start)
    return span, ends[~(ends.year // 10).duplicated(keep="last")]
