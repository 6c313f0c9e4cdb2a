"""The date of results that describe all history and are too costly to keep for past dates."""

from datetime import date

from assets.engine.stage import Task
from riskmodels.walk_forward import month_ends
from warehouse.span import Span


def latest_month_end(task: Task, start: date) -> tuple[Span, date | None]:
    """The last month end since the start, if any, and the span that its rows replace: all."""
    ends = month_ends(start, task.through)
    return Span(last=task.through), ends[-1].date() if len(ends) else None
