"""The `asynplex` command. Exit status: 0 for a proved verdict, 1 for a limit or failure, 2 for bad input."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn


def main(argv: Sequence[str] | None = None) -> int:
    from asynplex.cli import commands

    return commands.main(argv)


def run_as_process() -> NoReturn:
    """Run `main` as a whole process, without garbage collection during the imports or teardown at exit.

    Those two would take a tenth of the time of a small solve.
    """
    statuses: list[int] = []
    # Registered first, so that it runs after every other exit handler.
    atexit.register(exit_quickly, statuses)
    gc.disable()
    from asynplex.cli import commands

    gc.freeze()
    gc.enable()
    statuses.append(commands.main(None))
    sys.exit(statuses[0])


def exit_quickly(statuses: list[int]) -> None:
    """Skip the interpreter's teardown after a success, whose files are closed and output is flushed."""
    if statuses == [0]:
        os._exit(0)
    gc.freeze()
