"""The command that lists the catalogue."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.options import ProjectOption
from pipelines.cli.output import Format, print_rows, say


def models(
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE, project: ProjectOption = None
) -> None:
    """List the forecasting models that tailmill.toml can name, its own variants last."""
    from assets.settings.forecasts import DEFAULT_MODELS
    from riskmodels.forecasting import MODELS

    rows = [
        (name, "yes" if name in DEFAULT_MODELS else "", model.description)
        for name, model in MODELS.items()
    ]
    rows += [(name, "", f"Variant: {words}") for name, words in _variants(project).items()]
    print_rows(["model", "default", "description"], rows, style)


def _variants(folder: Path | None) -> dict[str, str]:
    """Faulty settings do not stop the list, which may be what is needed to mend them."""
    from assets.errors import UserError
    from assets.project import Project

    project = Project.find(folder)
    if folder is None and not project.settings_file.exists():
        return {}
    try:
        settings = project.read_settings()
    except UserError as error:
        say(f"The project's variants are not listed. {error}")
        return {}
    return {name: own.description for name, own in settings.forecasts.named_variants.items()}
