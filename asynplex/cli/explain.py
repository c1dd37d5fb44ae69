"""Say why a model is infeasible or unbounded, and what would repair it."""

import argparse
import math

from asynplex.cli.reading import add_reading_arguments

Rule = tuple[str, float]  # a pattern of names, and their weight


def parse_keep(pattern: str) -> Rule:
    return pattern, math.inf


def parse_weight(text: str) -> Rule:
    pattern, _, number = text.rpartition("=")
    try:
        if pattern and float(number) > 0.0:
            return pattern, float(number)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a name, = and a number above 0")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)

    add = parser.add_argument_group("searching").add_argument
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds, with what is found")
    add("--tolerance", type=float, metavar="T", help="relative violation to overlook (default 1e-9)")

    about = (
        "NAME is a row or a column, and * in it stands for any text. Repeat these: the last to match wins."
    )
    add = parser.add_argument_group("repairing", about).add_argument
    add(
        "--keep",
        dest="rules",
        action="append",
        type=parse_keep,
        metavar="NAME",
        help="do not move its limits",
    )
    add(
        "--weight",
        dest="rules",
        action="append",
        type=parse_weight,
        metavar="NAME=W",
        help="count its moves W times",
    )
    add("--keep-bounds", action="store_true", help="move no column's bounds, unless --weight names it")
    add("--no-repair", dest="repair", action="store_false", help="find the conflict only")

    add = parser.add_argument_group("output").add_argument
    add("--full", action="store_true", help="cut no list or sum short")
    add("--json", action="store_true", help="print one JSON object")
    add("--write-conflict", metavar="FILE", help="save the conflict as a model, .lp or .mps")
    add("--write-repaired", metavar="FILE", help="save the repaired model, .lp or .mps")


def run(arguments: argparse.Namespace) -> int:
    from asynplex.cli.explain_command import explain  # --help should not wait for this import

    return explain(arguments)
