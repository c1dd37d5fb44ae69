"""Parses the command line, runs a subcommand, and turns each kind of failure into a message and a status."""

import argparse
import logging
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from asynplex import __version__
from asynplex.cli.reporting import BAD_INPUT, FAILURE, report
from asynplex.cli.streams import OutputError, guarded_streams
from asynplex.solver_core.errors import InputError
from asynplex.transport import TransportError

COMMANDS = ("solve", "explain", "info", "convert", "worker")  # each is a module of this package


class LogHandler(logging.Handler):
    """A logging handler that prints each record as a warning or an error of the command."""

    def emit(self, record: logging.LogRecord) -> None:
        report(record.levelname.lower(), self.format(record))


def build_parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    """Build the parser. If `argv` names a subcommand, the others are not imported."""
    description = "Solve linear programs with the ASYNPLEX actors."
    parser = argparse.ArgumentParser(prog="asynplex", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"asynplex {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in argv[:1] if argv and argv[0] in COMMANDS else COMMANDS:
        module = import_module(f"asynplex.cli.{name}")
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def run(argv: Sequence[str] | None) -> int:
    try:
        arguments = build_parser(sys.argv[1:] if argv is None else argv).parse_args(argv)
        status: int = arguments.run(arguments)
        return status
    finally:
        sys.stdout.flush()  # also after --help, which leaves by SystemExit


def main(argv: Sequence[str] | None) -> int:
    logging.basicConfig(handlers=[LogHandler()], format="%(message)s")
    warnings.showwarning = lambda message, *_, **__: report("warning", message)
    with guarded_streams():
        try:
            return run(argv)
        except InputError as error:
            report("error", error)
            return BAD_INPUT
        except (TransportError, OutputError) as error:
            if isinstance(error, OutputError) and isinstance(error.__cause__, BrokenPipeError):
                return 128 + signal.SIGPIPE
            report("error", error)
            return FAILURE
        except MemoryError:
            report("error", "out of memory")
            return FAILURE
        except KeyboardInterrupt:
            return 128 + signal.SIGINT
