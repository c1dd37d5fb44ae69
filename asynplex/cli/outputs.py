"""Checks and writes the output files that a command's flags ask for."""

import argparse
import os
from collections.abc import Callable, Iterable, Mapping

from asynplex.cli.reporting import report
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.limits import flag_of
from asynplex.solver_core.formats.target import FORMATS, check_writable, format_for, reporting_write_errors

# The path, if one was given, and the function that writes it.
Writer = tuple[str | None, Callable[[str], None]]


def check_paths(arguments: argparse.Namespace, kinds: Mapping[str, str]) -> None:
    """Before a long solve, refuse any output path that cannot be written or would overwrite a needed file.

    `kinds` gives the kind of file that each flag writes.
    """
    taken = {os.path.realpath(arguments.file): "the model"}
    for name, kind in kinds.items():
        if path := getattr(arguments, name):
            flag, real_path = flag_of(name), os.path.realpath(path)
            if real_path in taken:
                raise InputError(f"{flag} {path} would overwrite {taken[real_path]}")
            taken[real_path] = f"the output of {flag}"
            if kind in FORMATS:  # the other kinds may have any ending
                format_for(path, kind, None)
            check_writable(path)


def save(writers: Iterable[Writer]) -> bool:
    """Write every file, even if some fail, and return whether all were saved."""
    saved = True
    for path, write in writers:
        try:
            if path:
                with reporting_write_errors(path):
                    write(path)
        except InputError as error:
            report("error", error)
            saved = False
    return saved
