"""A study's page: the question, the design, the results, and why they differ from the source's."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from assets.project import Project, without_secrets
from assets.published import open_published
from pipelines import health
from pipelines.health.sources import source_failures
from pipelines.report.blocks import Block, Cell, Items, Note, Section
from pipelines.report.contents import origin
from pipelines.report.page import render
from pipelines.report.writing import write_whole
from pipelines.studies.catalogue import find_study
from pipelines.studies.designs import Design, changed_sections, design_of
from pipelines.studies.study import Study, StudyReading
from pipelines.words import listed

PAGE_NAME = "study.html"

_QUOTING = "Published"
_NOT_COMPARABLE = (
    "You have changed {}. The published figures are still those of the source's own markets, dates "
    "and models, and stand beside ours wherever the names agree, so the two may not be comparable."
)


def write_page(project: Project, name: str) -> tuple[Path, Sequence[str]]:
    """Gives the page's path, and its findings."""
    study, design = find_study(name), design_of(project, name)
    with open_published(project) as warehouse:
        reading = StudyReading(project, warehouse)
        findings = study.findings(reading) or ["These settings gave no results to compare."]
        doubts = [*source_failures(warehouse), *study.warnings(reading)]
        warnings = [Cell("Read first", text, zone="amber") for text in doubts]
        contents = {
            "title": study.title,
            "project": project.folder.name,
            "design": design,
            "opening": [Items(warnings, "banner")] if warnings else [],
            "parts": _parts(study, name, design, reading, findings),
            "settings": without_secrets(project.read_settings_text()),
            "unbuilt": health.units_without_results(warehouse),
            "origin": origin(reading),
        }
    return write_whole(project.folder / PAGE_NAME, render("study.html", contents)), findings


def _parts(
    study: Study, name: str, design: Design, reading: StudyReading, findings: Sequence[str]
) -> dict[str, Section]:
    changed = listed(changed_sections(reading.project, name))
    remarks = {
        Design.QUICK: [f"{study.left_out} `tailmill study {name} --full` runs all of it."],
        Design.OWN: [f"These settings are not the study's own: they differ in {changed}."],
    }
    described = _prose([study.source, *study.design(reading), *remarks.get(design, [])])
    parts = {
        "Question": Section(study.question, "", _prose(findings)),
        "Design": Section("The design", "", described),
    }
    results = [(key, found) for key, build in study.sections.items() if (found := build(reading))]
    parts |= results[:1]
    if design is Design.OWN and (quoting := parts.get(_QUOTING)):
        caution = Note(_NOT_COMPARABLE.format(changed), "caveat")
        parts[_QUOTING] = replace(quoting, blocks=[caution, *quoting.blocks])
    if differences := study.differences(reading):
        parts["Differences"] = Section("Why the figures differ", "", _prose(differences))
    return parts | dict(results[1:])


def _prose(paragraphs: Sequence[str]) -> list[Block]:
    return [Note(text, "prose") for text in paragraphs if text]
