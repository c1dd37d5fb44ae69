"""Solve Netlib problems through the ASYNPLEX actors, and compare each answer with the published optimum."""

import argparse
import asyncio
import os
import sys
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import uvloop
from generated_models import MODELS
from netlib_files import DownloadError, Entry, cache_folder, catalogue, download, find

import asynplex
from asynplex.actors.runtime import Address, Message
from asynplex.actors.runtime.observer import Observer
from asynplex.transport import (
    LocalTransport,
    SimulatedTransport,
    SubprocessTransport,
    TcpTransport,
    Transport,
    TransportError,
)

PAPER = ["shell", "sctap3", "25fv47", "greenbeb"]  # those of Hall and McKinnon's Table 1
TOLERANCE = 1e-7
WIDTH = 80
HEADINGS = ("problem", "rows", "columns", "status", "objective", "error", "iterations", "unattr.", "seconds")
METHODS = ("auto", "primal", "dual", "barrier", "paper")
TRANSPORTS = ("local", "simulated", "subprocess", "tcp")
SHOWN_FIELDS = ("basis", "index", "entering", "leaving")
HOW_TO_GET = f"Pass --download to fetch them into {cache_folder()}, or --data DIR, or set ASYNPLEX_LP_DATA."

Job = tuple[str, asynplex.Problem, float | None]


class MessagePrinter(Observer):
    """An observer that prints each message as it is sent, with its label in the paper's figures."""

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        values = {field.name: getattr(message, field.name) for field in fields(message)}
        numbers = " ".join(f"{name}={values[name]}" for name in SHOWN_FIELDS if name in values)
        route = f"{sender.name} -> {to.name}"
        print(f"{type(message).label:<10} {route:<30} {type(message).__name__} {numbers}".rstrip())


def print_wrapped(text: str) -> None:
    print(textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False))


def table_row(cells: Sequence[object], has_error: bool) -> str:
    """Format one row. Generated models have longer names and no error, and a long status has no objective."""
    name, rows, columns, status, objective, error, iterations, unattractive, seconds = map(str, cells)
    answer = f"{status} {objective.rjust(21 - len(status))}" + (error.rjust(7) if has_error else "")
    counts = f"{iterations:>11}{unattractive:>8}{seconds:>8}"
    return f"{name:<{8 if has_error else 15}}{rows:>6}{columns:>8}  {answer}{counts}"


def parse_arguments() -> tuple[argparse.Namespace, list[Entry]]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: {' '.join(PAPER)}")
    parser.add_argument("--all", action="store_true", help="solve every problem at hand")
    parser.add_argument("--workers", type=int, default=1, metavar="P", help="iteration actors (default 1)")
    parser.add_argument("--method", choices=METHODS, default="auto", help="paper is the paper's own setting")
    parser.add_argument(
        "--transport",
        choices=TRANSPORTS,
        help="default: simulated with --seed, tcp with --host, subprocess for several workers, else local",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="fixes the order of the simulator's messages")
    parser.add_argument("--host", action="append", metavar="HOST:PORT", help="a running `asynplex worker`")
    parser.add_argument("--messages", action="store_true", help="print each message, with its label")
    parser.add_argument("--data", type=Path, metavar="DIR", help="look here first for NAME.mps.gz")
    parser.add_argument("--download", action="store_true", help="fetch missing files into the cache")
    parser.add_argument("--mirror", metavar="URL", help="where --download fetches from")
    arguments = parser.parse_args()
    known = {entry.name: entry for entry in catalogue() if entry.group == "netlib"}
    names = [name.lower() for name in arguments.names] or (list(known) if arguments.all else PAPER)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"not in Netlib: {' '.join(unknown)}. For a file of your own, use `asynplex solve`")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"--data: {arguments.data} is not a folder")
    if arguments.transport is None:
        real = "tcp" if arguments.host else "subprocess" if arguments.workers > 1 else "local"
        arguments.transport = real if arguments.seed is None else "simulated"
    if arguments.seed is not None and arguments.transport != "simulated":
        parser.error("--seed is only for --transport simulated")
    if bool(arguments.host) != (arguments.transport == "tcp"):
        parser.error("--transport tcp needs --host HOST:PORT, and no other transport takes it")
    return arguments, [known[name] for name in names]


def choose_jobs(arguments: argparse.Namespace, entries: list[Entry]) -> Iterator[Job]:
    paths = {}
    for entry in entries:
        path = find(entry.name, arguments.data)
        if path is None and arguments.download and entry.sha256:
            path = download(entry, cache_folder(), arguments.mirror)
        if path is not None:
            paths[entry] = path

    if missing := " ".join(entry.name for entry in entries if entry not in paths):
        advice = "The repository lacks them: pass --data DIR." if arguments.download else HOW_TO_GET
        if arguments.names:
            raise asynplex.InputError(f"no files for: {missing}. {advice}")
        if not paths:
            print_wrapped(f"No Netlib files are at hand. {advice}")
            print_wrapped(
                "These models are GENERATED from random data instead, and have no published optimum."
            )
            print()
            return ((model.__name__, model(), None) for model in MODELS)
        print_wrapped(f"Left out, with no files: {missing}. {advice}")
        print()
    return ((entry.name, asynplex.read(path), entry.optimum) for entry, path in paths.items())


def choose_transport(arguments: argparse.Namespace) -> Transport:
    if arguments.transport == "simulated":
        return SimulatedTransport(seed=arguments.seed or 0)
    if arguments.transport == "tcp":
        return TcpTransport(arguments.host, token=os.environ.get("ASYNPLEX_TOKEN"))
    return SubprocessTransport() if arguments.transport == "subprocess" else LocalTransport()


async def solve_all(jobs: Iterator[Job], arguments: argparse.Namespace) -> bool:
    passed: list[bool] = []
    observer, optimum = MessagePrinter() if arguments.messages else None, None
    # Entered once, the transport keeps its processes warm for every solve.
    async with choose_transport(arguments) as transport:
        while job := await asyncio.to_thread(next, jobs, None):
            name, problem, optimum = job
            result = await asynplex.solve(
                problem, arguments.workers, transport, method=arguments.method, observer=observer
            )
            if arguments.messages or not passed:
                print(table_row(HEADINGS, optimum is not None))
            optimal, stats = result.status == "optimal", result.stats
            error = abs(result.objective - optimum) / max(1, abs(optimum)) if optimal and optimum else None
            passed.append(optimal and (error is None or error <= TOLERANCE))
            answer = f"{result.objective:.10g}" if optimal else "-", "-" if error is None else f"{error:.0e}"
            counts = stats.iterations, stats.unattractive, f"{stats.seconds:.3f}"
            print(
                table_row([name, *problem.A.shape, result.status, *answer, *counts], optimum is not None),
                flush=True,
            )
    comparison = "" if optimum is None else f", and within {TOLERANCE:.0e} of the published optimum"
    print(f"\n{sum(passed)} of {len(passed)} optimal{comparison}")
    return all(passed)


def main() -> int:
    arguments, entries = parse_arguments()
    try:
        return 0 if uvloop.run(solve_all(choose_jobs(arguments, entries), arguments)) else 1
    except (ValueError, DownloadError, TransportError) as error:  # an InputError is a ValueError
        print(f"error: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as after `--messages | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


if __name__ == "__main__":
    sys.exit(main())
