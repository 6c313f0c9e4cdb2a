"""Real `tailmill` processes that start in a moment, because they fork from a warmed-up server."""

import multiprocessing
import os
import resource
import signal
import sys

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["pipelines.launch", "great_expectations", "tests.support.processes"]
)


def start(project, *arguments, fault=None):
    """`fault` is a function of this module, with its arguments, that runs first in the process."""
    process = _CONTEXT.Process(target=_main, args=(project.folder, arguments, fault))
    process.start()
    return process


def finish(process):
    process.join(timeout=600)
    return process.exitcode


def run(project, *arguments, fault=None):
    """Gives the exit code and the messages."""
    process = start(project, *arguments, fault=fault)
    return finish(process), (project.folder / f"{process.pid}.log").read_text()


def die_at_call(target, name, count):
    """SIGKILL on entering the count-th call of a method or function."""
    module, _, owner = target.partition(":")
    holder = getattr(sys.modules[module], owner) if owner else sys.modules[module]
    real, calls = getattr(holder, name), iter(range(1, count))

    def counted(*arguments, **keywords):
        if next(calls, None) is None:
            os.kill(os.getpid(), signal.SIGKILL)
        return real(*arguments, **keywords)

    setattr(holder, name, counted)


def limit_file_size(size):
    """Writes past this size then fail, as they do on a full disk."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def _main(folder, arguments, fault):
    from pipelines.cli import main

    with (folder / f"{os.getpid()}.log").open("w") as log:
        os.dup2(log.fileno(), 2)
    if fault:
        fault[0](*fault[1:])
    sys.argv = ["tailmill", *map(str, arguments), "--project", str(folder)]
    main()
