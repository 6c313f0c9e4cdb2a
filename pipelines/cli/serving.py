"""The command that serves Dagster."""

import os
import signal
import socket
from typing import Annotated

import typer

from assets.errors import UserError
from assets.project import PROJECT_VARIABLE, Project
from pipelines.after_run import report_failure
from pipelines.cli.options import ProjectOption
from pipelines.cli.output import say
from pipelines.health import failure_record


def ui(
    folder: ProjectOption = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 3000,
) -> None:
    """Serve the Dagster UI, with the daemon that runs the nightly schedule."""

    project = Project.find(folder)
    try:
        project.read_settings()
    except UserError as error:
        # After a reboot nobody reads this, and a supervisor starts it again and again.
        if str(error) not in failure_record(project):
            report_failure(project, error, say)
        raise
    _require_free(port)
    os.environ[PROJECT_VARIABLE] = str(project.folder)
    os.environ["DAGSTER_HOME"] = str(project.dagster_home)
    # Dagster stops by interrupting itself, which a process started in the background ignores.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    say(f"Starting Dagster at http://127.0.0.1:{port}. Press Ctrl-C to stop.")
    while True:
        say(f"Restarting Dagster, because {_serve(project, port)}.")


def _serve(project: Project, port: int) -> str | None:
    """Exits when Dagster stops, unless the watch stopped it. Then it gives the watch's reason."""
    from dagster._cli.dev import dev_command

    from pipelines.dagster_home import open_instance
    from pipelines.dagster_watch import Watch

    with open_instance(project) as instance:
        # Dagster looks for modules in the working folder first, where a user's might hide ours.
        os.chdir(project.dagster_home)
        watch = Watch(project, instance, port)
        watch.start()
        arguments = ["-m", "pipelines.definitions", "--host", "127.0.0.1", "--port", str(port)]
        try:
            dev_command.main(arguments)
        except SystemExit:
            if watch.trouble is None:
                raise
        finally:
            watch.is_over.set()
    return watch.trouble


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise UserError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Stop the program "
            "that has it, or choose another with --port."
        ) from None
