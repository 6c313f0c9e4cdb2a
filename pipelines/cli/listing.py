"""The command that lists the catalogue."""

from typing import Annotated

import typer

from pipelines.cli.options import ProjectOption
from pipelines.cli.output import Format, print_rows


def models(
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE, project: ProjectOption = None
) -> None:
    """List the forecasting models that tailmill.toml can name, its own variants last."""
    from assets.project import Project
    from assets.settings import parse_settings
    from assets.settings.forecasts import DEFAULT_MODELS
    from riskmodels.forecasting import MODELS

    rows = [
        (name, "yes" if name in DEFAULT_MODELS else "", model.description)
        for name, model in MODELS.items()
    ]
    found = Project.find(project)
    if project or found.settings_file.exists():
        settings = parse_settings(found.read_settings_text(), found.settings_file)
        variants = settings.forecasts.named_variants
        rows += [(name, "", f"Variant: {own.description}") for name, own in variants.items()]
    print_rows(["model", "default", "description"], rows, style)
