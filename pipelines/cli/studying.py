"""The command that reruns a published study. With no name it compares estimators of ES."""

import math
from typing import Annotated, Any

import typer

from assets.errors import UserError
from assets.project import Project
from pipelines.cli import building
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import ConsoleProgress, Format, print_rows, say

_FEWEST_FOR_POT = 100
_PROGRESS_STEPS = 100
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
        _compare_estimators(n, tail_prob, samples, seed, names, profiles, style)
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


def _compare_estimators(
    n: int,
    tail_prob: float,
    samples: int,
    seed: int,
    names: list[str] | None,
    profiles: bool,
    style: Format,
) -> None:
    from riskmodels.conventions import checked_tail_probs
    from riskmodels.estimators import ESTIMATORS, performance_profiles, score_estimators

    try:
        checked_tail_probs(tail_prob)
    except ValueError as error:
        raise UserError(f"--tail-prob: {error}.") from None
    for name in names or ():
        if name not in ESTIMATORS:
            raise UserError(f"Unknown estimator {name!r}. Choose from {', '.join(ESTIMATORS)}.")

    progress = _Percentage()
    compare = performance_profiles if profiles else score_estimators
    chosen: dict[str, Any] = {"names": list(dict.fromkeys(names))} if names else {}
    table = compare(n, tail_prob, samples, seed=seed, on_progress=progress.reach, **chosen)
    progress.finish(len(table))

    say(f"{samples:,} samples of {n:,} losses a setting, tail {tail_prob:g}, seed {seed}.")
    if n < _FEWEST_FOR_POT and "POT" in table["estimator"].array:
        say("POT rests on fewer than 10 excesses: do not rely on it or on its averages.")
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    print_rows(list(table.columns), rows, style)


class _Percentage(ConsoleProgress):
    def __init__(self) -> None:
        self._reached = 0
        self.start("study", _PROGRESS_STEPS)

    def reach(self, share: float) -> None:
        while self._reached < math.floor(share * _PROGRESS_STEPS):
            self._reached += 1
            self.advance()
