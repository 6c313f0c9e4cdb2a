"""What a report holds, whether it is written as a page or as a workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from pipelines import health
from pipelines.report.blocks import Block, Cell, Items, Note, Section
from pipelines.report.reading import Reading
from pipelines.report.sections import MORNING, RESEARCH, limits

_PAST = (
    "This is a past date, rebuilt from today's warehouse with today's settings and any prices "
    "restated since. Whether a source was late or failing then is not on record. Traffic lights "
    "and scores are the last ones stored up to this date, and each carries its own."
)


@dataclass(frozen=True)
class Contents:
    project: str
    day: date
    is_past: bool
    opening: Sequence[Block]
    """What stands before any section."""
    morning: Mapping[str, Section]
    research: Mapping[str, Section]
    unbuilt: Sequence[str]
    origin: str


def read_contents(reading: Reading) -> Contents:
    first = [] if reading.has_book_figures else ["Risk"]
    return Contents(
        project=reading.project.folder.name,
        day=reading.day,
        is_past=reading.is_past,
        opening=_opening(reading),
        morning=_built({name: MORNING[name] for name in [*first, *MORNING]}, reading),
        research=_built(RESEARCH, reading),
        unbuilt=[] if reading.is_past else health.units_without_results(reading.warehouse),
        origin=origin(reading),
    )


def origin(reading: Reading) -> str:
    [run] = reading.rows("FROM runs ORDER BY published_at DESC NULLS LAST LIMIT 1")
    return (
        f"Tailmill {run.code_version} · run {run.run_id} · "
        f"published {run.published_at:%Y-%m-%d %H:%M} UTC"
    )


def _opening(reading: Reading) -> list[Block]:
    blocks = limits.banner(reading)
    if reading.is_past:
        blocks.append(Note(_PAST, "caveat"))
    elif health.failed_run(reading.project):
        words = "These are the figures of the run before it."
        blocks.append(Items([Cell("The last run failed", words, zone="red")], "banner"))
    return blocks


def _built(
    builders: Mapping[str, Callable[[Reading], Section | None]], reading: Reading
) -> dict[str, Section]:
    return {name: built for name, build in builders.items() if (built := build(reading))}
