"""The command that reruns a published study. With no name it compares estimators of ES."""

from typing import Annotated

import typer

from assets.errors import UserError
from assets.project import Project
from pipelines.cli import building
from pipelines.cli.estimator_scores import compare_estimators
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import Format, print_rows, say

_WITH_A_NAME = {"folder": "--project", "full": "--full"}
_WITHOUT_ONE = {
    "n": "--n",
    "tail_prob": "--tail-prob",
    "samples": "--samples",
    "seed": "--seed",
    "names": "--estimator",
    "profiles": "--profiles",
    "style": "--format",
}


def study(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(help="A study from --list.")] = None,
    folder: ProjectOption = None,
    full: Annotated[
        bool, typer.Option("--full", help="Run the whole design, which can take hours.")
    ] = False,
    listing: Annotated[bool, typer.Option("--list", help="List the studies.")] = False,
    n: Annotated[int, typer.Option("--n", min=2, max=1_000_000, help="Losses in a sample.")] = 252,
    tail_prob: Annotated[float, typer.Option(help="Tail probability.")] = 0.025,
    samples: Annotated[
        int, typer.Option(min=2, max=100_000_000, help="Samples in each setting.")
    ] = 100_000,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the samples.")] = 0,
    names: Annotated[
        list[str] | None,
        typer.Option("--estimator", metavar="NAME", help="Compare only these. May be repeated."),
    ] = None,
    profiles: Annotated[
        bool, typer.Option("--profiles", help="Show how often each comes close to the best.")
    ] = False,
    style: Annotated[Format, typer.Option("--format")] = Format.TABLE,
) -> None:
    """Rerun a published study, and write study.html.

    With no name, compare estimators of ES on simulated losses. Errors are in percent.
    """
    if listing:
        _list_studies(style)
    elif name is None:
        _refuse(context, _WITH_A_NAME, "needs the name of a study; see `tailmill study --list`")
        compare_estimators(n, tail_prob, samples, seed, names, profiles, style)
    else:
        _refuse(context, _WITHOUT_ONE, "is not for a named study, whose design is in tailmill.toml")
        _run_study(name, Project.find(folder), full)


def _refuse(context: typer.Context, flags: dict[str, str], reason: str) -> None:
    for parameter, flag in flags.items():
        if (source := context.get_parameter_source(parameter)) and source.name == "COMMANDLINE":
            raise UserError(f"{flag} {reason}.")


def _list_studies(style: Format) -> None:
    from pipelines.studies.catalogue import NAMES, find_study

    print_rows(["name", "question"], [(name, find_study(name).question) for name in NAMES], style)


def _run_study(name: str, project: Project, is_full: bool) -> None:
    from pipelines.studies.catalogue import find_study
    from pipelines.studies.designs import set_up
    from pipelines.studies.page import write_page

    study = find_study(name)
    say(f"Running {set_up(project, name, is_full)}, in {project.settings_file}.")
    stop = None
    try:
        building.backfill(project.folder)
    except typer.Exit as failed_source:  # The run has published, so the old page is out of date.
        stop = failed_source
    page, findings = write_page(project, name)
    print(f"\n{study.question}", *findings, f"The study: {page}", sep="\n\n")
    if stop:
        raise stop
