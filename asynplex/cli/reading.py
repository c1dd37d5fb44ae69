"""The flags that say how to read a model, and the display of a read's progress."""

import argparse
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from asynplex.cli.streams import live_line
from asynplex.solver_core import formats
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.limits import DEFAULTS, flag_of
from asynplex.solver_core.formats.progress import ReadProgress, track_progress
from asynplex.solver_core.formats.reading import READ_FORMATS
from asynplex.solver_core.problem import Problem

SPINNER_DELAY_SECONDS = 0.3  # a quicker read does not import rich
UPDATE_SECONDS = 0.05
LIMIT_DESCRIPTIONS = {
    "max_bytes": "the decompressed size",
    "max_line_bytes": "one line",
    "max_rows": "the rows",
    "max_columns": "the columns",
    "max_nonzeros": "the nonzeros",
    "max_name_bytes": "all names together",
}


def add_reading_arguments(parser: argparse.ArgumentParser, metavar: str = "FILE") -> argparse._ArgumentGroup:
    parser.add_argument("file", metavar=metavar, help="the model, plain or compressed; - is standard input")
    group = parser.add_argument_group("reading")
    add = group.add_argument
    add("--relax", action="store_true", help="treat integer columns as continuous")
    add("--format", choices=READ_FORMATS, help="default: detected from the content")
    add("--encoding", metavar="NAME", help="default: detected from the content")
    for name, limit in DEFAULTS._asdict().items():
        add(
            flag_of(name),
            type=int,
            default=limit,
            metavar="N",
            help=f"limit on {LIMIT_DESCRIPTIONS[name]} ({limit:,})",
        )
    return group


def read_model(arguments: argparse.Namespace) -> Problem:
    is_piped = arguments.file == "-"
    if is_piped and sys.stdin is None:
        raise InputError("standard input is closed")
    is_typed = is_piped and sys.stdin.isatty()
    with reading_progress() if sys.stderr.isatty() and not is_typed else nullcontext():
        return formats.read(
            sys.stdin.buffer if is_piped else arguments.file,
            arguments.relax,
            format=arguments.format,
            encoding=arguments.encoding,
            **{name: getattr(arguments, name) for name in LIMIT_DESCRIPTIONS},
        )


def describe(progress: ReadProgress, seconds: float) -> str:
    amount = (
        f"{100 * progress.position // progress.size}%"
        if progress.size
        else f"{progress.position / 1e6:,.1f} MB"
    )
    return f"{seconds:.1f} s, reading, {amount}"


@contextmanager
def reading_progress() -> Iterator[None]:
    start, due = time.monotonic(), SPINNER_DELAY_SECONDS

    def update(progress: ReadProgress) -> None:
        nonlocal due
        if (seconds := time.monotonic() - start) >= due:
            due = seconds + UPDATE_SECONDS
            show(describe(progress, seconds))

    # The default action of SIGTERM would leave the terminal with its cursor hidden.
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with live_line() as show, track_progress(update):
            yield
    finally:
        signal.signal(signal.SIGTERM, before)
