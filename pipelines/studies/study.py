"""The terms in which a study is declared."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from assets.project import Project
from assets.settings import Settings, parse_settings
from pipelines.report.blocks import Section
from pipelines.report.reading import Reading


class StudyReading(Reading):
    """The latest warehouse, and the settings that built it, which the user may have changed."""

    def __init__(self, project: Project, warehouse: Connection) -> None:
        super().__init__(project, warehouse, day=None)
        self.settings: Settings = parse_settings(
            project.read_settings_text(), project.settings_file
        )


Paragraphs = Callable[[StudyReading], Sequence[str]]


@dataclass(frozen=True)
class Study:
    title: str
    question: str
    """One sentence, which `study --list` shows too."""
    source: str
    """Whose study or methods these are, as a sentence."""
    settings: Callable[[bool], str]
    """The text of tailmill.toml: the full design if given True, else the quick one."""
    left_out: str
    """What only the full design has, as sentences. Empty if the two are the same."""
    findings: Paragraphs
    """The answer, worked out from the results."""
    design: Paragraphs
    """What was run, worked out from the settings."""
    sections: Mapping[str, Callable[[StudyReading], Section | None]]
    """By their names in the menu. Published, with ours beside the source's figures, is first."""
    differences: Paragraphs
    """Why our figures and the published ones differ. Empty where none is quoted."""
    warnings: Paragraphs = lambda reading: ()
    """What stands above everything, such as that the data are simulated."""
    write_files: Callable[[Path], None] = lambda folder: None
    """Writes any inputs that the settings name, into a new project's folder."""
