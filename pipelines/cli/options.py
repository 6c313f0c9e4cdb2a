"""Options that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

ProjectOption = Annotated[
    Path | None,
    typer.Option(
        "--project", metavar="DIR", help="Project folder. Default: TAILMILL_PROJECT, else here."
    ),
]


def date_option(flag: str, meaning: str) -> Any:
    return typer.Option(flag, parser=_parse_date, metavar="YYYY-MM-DD", help=meaning)


def _parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date; write it as 2024-01-31") from None
