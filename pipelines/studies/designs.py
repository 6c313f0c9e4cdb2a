"""Which of a study's designs a project holds, and the writing of a new one."""

import re
import tomllib
from enum import StrEnum
from typing import Any

from assets.errors import UserError
from assets.project import Project
from assets.settings import parse_settings
from pipelines.studies.catalogue import find_study

_HEAD = "# The study {0}. Change anything here, and run `tailmill study {0}` again.\n"
_NAMED = re.compile(r"# The study ([a-z-]+)\. ")


class Design(StrEnum):
    QUICK = "the quick design"
    FULL = "the full design"
    OWN = "your own settings"


def set_up(project: Project, name: str, is_full: bool) -> Design:
    """Write the study's settings, but never over any that the user has written or changed."""
    if not project.settings_file.exists():
        project.folder.mkdir(parents=True, exist_ok=True)
        find_study(name).write_files(project.folder)
        _write(project, name, is_full)
    elif (named := _NAMED.match(project.read_settings_text())) and named[1] != name:
        raise UserError(
            f"{project.folder} holds the study {named[1]}. Choose another --project, or delete "
            f"the first line of its tailmill.toml to lay out {name} on those settings."
        )
    elif is_full and design_of(project, name) is not Design.FULL:
        if _parsed(project) != tomllib.loads(find_study(name).settings(False)):
            raise UserError(
                f"--full would replace your own settings in {project.settings_file}. "
                "Leave it out, or choose another --project."
            )
        _write(project, name, is_full)
    return design_of(project, name)


def design_of(project: Project, name: str) -> Design:
    unchanged = (design for design, keys in _changes(project, name).items() if not keys)
    return next(unchanged, Design.OWN)


def changed_sections(project: Project, name: str) -> list[str]:
    """The keys at the top of tailmill.toml that differ from the nearer of the study's designs."""
    return min(_changes(project, name).values(), key=len)


def _changes(project: Project, name: str) -> dict[Design, list[str]]:
    own, changes = _parsed(project), {}
    for design in (Design.FULL, Design.QUICK):
        written = tomllib.loads(find_study(name).settings(design is Design.FULL))
        keys = (key for key in own | written if key != "operations")
        changes[design] = [key for key in keys if own.get(key) != written.get(key)]
    return changes


def _write(project: Project, name: str, is_full: bool) -> None:
    text = _HEAD.format(name) + find_study(name).settings(is_full)
    project.settings_file.write_text(text, encoding="utf-8")


def _parsed(project: Project) -> dict[str, Any]:
    text = project.read_settings_text()
    parse_settings(text, project.settings_file)  # For its messages.
    return tomllib.loads(text)
