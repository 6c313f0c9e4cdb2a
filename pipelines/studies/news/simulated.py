"""Keeps a simulated feed from being taken for a real one, wherever a reader enters the page."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pipelines.report.blocks import Block, Chart, Choice, Section, Table
from pipelines.studies.study import StudyReading
from riskmodels.news.simulation import SYMBOL_PATTERN

_Builder = Callable[[StudyReading], Section | None]


def _stocks(reading: StudyReading) -> tuple[int, int]:
    """The simulated ones, and all. The record keeps them when the settings name other files."""
    query = """
        SELECT count(*) FILTER (regexp_full_match(symbol, ?)), count(*)
        FROM (SELECT DISTINCT symbol FROM news_stocks)
    """
    [(simulated, stocks)] = reading.once(query, SYMBOL_PATTERN)
    return simulated, stocks


def is_simulated(reading: StudyReading) -> bool:
    return _stocks(reading)[0] > 0


def warnings(reading: StudyReading) -> list[str]:
    simulated, stocks = _stocks(reading)
    if not simulated:
        caveat = reading.settings.news and reading.settings.news.caveat
        return [caveat] if caveat else []
    if simulated < stocks:
        return [
            f"{simulated:,} of the {stocks:,} stocks are simulated, and are sorted with yours. To "
            "remove them, run `tailmill forget news.feed` and `tailmill forget news.prices`."
        ]
    return [
        "The news and the stocks on this page are simulated. Our figures show how the method "
        "works, and say nothing about real markets. For a real result, run this study in a "
        "project whose [news] names your own feed."
    ]


def labelled(build: _Builder) -> _Builder:
    def section(reading: StudyReading) -> Section | None:
        if (built := build(reading)) is None or not is_simulated(reading):
            return built
        return Section(_title(built.title), built.guide, _blocks(built.blocks))

    return section


def _title(title: str) -> str:
    return f"{title} (simulated data)"


def _blocks(blocks: Sequence[Block]) -> list[Block]:
    return list(map(_block, blocks))


def _block(block: Block) -> Block:
    if isinstance(block, Choice):
        return replace(block, options={name: _blocks(own) for name, own in block.options.items()})
    return replace(block, title=_title(block.title)) if isinstance(block, Table | Chart) else block
