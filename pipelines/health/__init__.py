"""What `status` reports: the state of a published warehouse, and what in it needs attention.

A check gives sentences. List it in `needing_attention` if someone must act on them, and in `notes`
if not: an alarm that is common is ignored.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from assets.project import Project
from pipelines.health import books, exchange_rates, forecasts, left_out, limits, news, runs, sources
from pipelines.health.runs import failed_run as failed_run
from pipelines.health.runs import failure_record as failure_record
from pipelines.health.runs import summary as summary
from pipelines.health.runs import units_without_results as units_without_results


class Standing(NamedTuple):
    """How a project stands, for `status` and for the end of a run."""

    through: date
    attention: list[str]
    is_failing: bool
    """Whether `status` exits with 1."""

    def with_faults(self, faults: Sequence[str]) -> "Standing":
        return Standing(self.through, [*self.attention, *faults], self.is_failing or bool(faults))


def standing(project: Project, warehouse: Connection, failures: Sequence[str] = ()) -> Standing:
    """A sound figure that is only near its limit needs attention, but is no fault."""
    attention = needing_attention(project, warehouse, failures)
    is_failing = bool(attention and set(attention) - set(limits.nearly_used(warehouse)))
    return Standing(runs.built_through(warehouse), attention, is_failing)


def needing_attention(
    project: Project, warehouse: Connection, failures: Sequence[str] = ()
) -> list[str]:
    """What alerts, limits first. The present only: old trouble is on record."""
    return [
        *limits.breaches(warehouse),
        *limits.in_doubt(warehouse),
        *limits.nearly_used(warehouse),
        *failures,
        *runs.stopped_nightlies(warehouse),
        *runs.changed_settings(project, warehouse),
        *sources.source_failures(warehouse),
        *sources.stale_markets(warehouse),
        *news.out_of_step(warehouse),
        *sources.newly_departed(warehouse),
        *runs.lagging_assets(warehouse),
        *limits.unknown_contracts(warehouse),
        *books.incomplete_books(warehouse),
        *books.stale_books(warehouse),
        *books.findings(warehouse, "warning"),
        *books.new_breaches(warehouse),
        *forecasts.no_forecasts(warehouse),
        *forecasts.lost_forecasts(warehouse),
        *sources.new_findings(warehouse),
        *forecasts.doubtful_forecasts(warehouse),
        *forecasts.red_lights(warehouse),
        *exchange_rates.doubtful_forecasts(warehouse),
    ]


def notes(warehouse: Connection) -> list[str]:
    """What `status` and the report mention below the verdict. It raises no alarm."""
    return [
        *left_out.old_groups(warehouse),
        *sources.long_departed(warehouse),
        *books.findings(warehouse, "info"),
        *limits.incomplete_scenarios(warehouse),
        *books.earlier_breaches(warehouse),
        *sources.earlier_findings(warehouse),
        *forecasts.routine_rolls(warehouse),
        *news.remarks(warehouse),
    ]
