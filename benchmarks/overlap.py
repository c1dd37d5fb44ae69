"""What a second iteration actor gains on a second real core.

python -m benchmarks.overlap [NAME ...] [--pivots N] [--repeats N] [--separate]
python -m benchmarks.overlap --solves [NAME ...]
python -m benchmarks.overlap --steepest {primal,dual} [NAME ...]

One actor runs in the caller's process, which is its fastest place. Two run on a pool of two subprocesses that
have already started, and which also hold the invert actor and both managers. The runs alternate, and each
figure comes from the medians of their times. Run it on an idle machine.

By default it gives the iteration frequency with method="paper", over the first pivots. These are counted as
`stats.iterations` counts them: bound flips are included, and rejected candidates are not. Start-up is the
time of a solve that stops after one pivot. It includes scaling, the first and last INVERT, and sending the LP
to the workers. The speed-up is given without it, as the paper's processors hold the LP already, and with it.

With --solves it gives whole solves with method="paper", start-up included. With --steepest it gives whole
solves with presolve and steepest edge, beside the helper threads of cores=2.
"""

import argparse
import asyncio
from collections.abc import Awaitable, Callable, Iterable
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any

import asynplex
from asynplex.transport import SubprocessTransport
from tests.collection import Case, select

LARGE = "80bau3b", "stocfor3", "ken-13", "ken-18", "pds-10", "pds-20"
PAPERS = "shell", "sctap3", "25fv47", "greenbeb"
STEEPEST = "greenbeb", "d2q06c", "pilot", "cre-b", "ken-13", "osa-14", "pds-20", "rail507", "sp98ar"
TARGET = 1.55  # the geometric mean of the speed-up in iteration frequency, over LARGE
TIME_LIMIT = 60.0

Run = Callable[[], Awaitable[asynplex.Result]]


class NoFigure(Exception):
    """A problem cannot be timed, for the reason given."""


async def medians(runs: Iterable[Run], repeats: int) -> list[tuple[float, float, float]]:
    """For each run: the median of its seconds, of its iterations and of its unattractive candidates."""
    samples: dict[Run, list[tuple[float, int, int]]] = {run: [] for run in runs}
    for _ in range(repeats):
        for run, found in samples.items():
            began = perf_counter()
            stats = (await run()).stats
            found.append((perf_counter() - began, stats.iterations, stats.unattractive))
    return [tuple(map(median, zip(*found, strict=True))) for found in samples.values()]


def whole_solve(case: Case, problem: asynplex.Problem, **options: Any) -> Run:
    async def run() -> asynplex.Result:
        result = await asynplex.solve(problem, time_limit=TIME_LIMIT, **options)
        if result.status == "time_limit":
            raise NoFigure(f"over {TIME_LIMIT:g} s")
        if fault := case.fault(result.status, result.objective):
            raise SystemExit(f"{case.name}, {options}: {fault}")
        return result

    return run


def first_pivots(problem: asynplex.Problem, pivots: int, copies: int = 1, **options: Any) -> Run:
    async def run() -> asynplex.Result:
        solves = [
            asynplex.solve(problem, method="paper", iteration_limit=pivots, **options) for _ in range(copies)
        ]
        return (await asyncio.gather(*solves))[0]

    return run


async def frequency(
    case: Case, problem: asynplex.Problem, pool: SubprocessTransport, arguments: argparse.Namespace
) -> dict[str, float]:
    ways: list[dict[str, Any]] = [{}, {"workers": 2, "transport": pool}]
    ways += [{"copies": 2, "transport": pool}] * arguments.separate
    runs = [first_pivots(problem, pivots, **way) for way in ways for pivots in (1, arguments.pivots)]
    found = await medians(runs, arguments.repeats)
    starts, ends = found[::2], found[1::2]
    if any(end[0] <= start[0] or end[1] <= start[1] for start, end in zip(starts, ends, strict=True)):
        raise NoFigure("too short to tell from its start-up")
    rates = [(end[1] - start[1]) / (end[0] - start[0]) for start, end in zip(starts, ends, strict=True)]
    row = {
        "Pivots a second: one actor": rates[0],
        "two": rates[1],
        "Unattractive for 100 pivots": 100 * ends[1][2] / ends[1][1],
        "Speed-up": rates[1] / rates[0],
        "Speed-up with start-up": (ends[1][1] / ends[1][0]) / (ends[0][1] / ends[0][0]),
    }
    if arguments.separate:
        row["Speed-up of separate solves"] = 2 * rates[2] / rates[0]
    return row


async def solves(
    case: Case, problem: asynplex.Problem, pool: SubprocessTransport, arguments: argparse.Namespace
) -> dict[str, float]:
    runs = [
        whole_solve(case, problem, method="paper", **way) for way in ({}, {"workers": 2, "transport": pool})
    ]
    one, two = await medians(runs, arguments.repeats)
    return {
        "Iterations: one actor": one[1],
        "two": two[1],
        "Unattractive": two[2],
        "Seconds: one actor": one[0],
        "two actors": two[0],
        "Speed-up in frequency": (two[1] / two[0]) / (one[1] / one[0]),
        "Speed-up in time": one[0] / two[0],
    }


async def steepest(
    case: Case, problem: asynplex.Problem, pool: SubprocessTransport, arguments: argparse.Namespace
) -> dict[str, float]:
    ways = {}, {"cores": 2}, {"workers": 2, "transport": pool}
    runs = [whole_solve(case, problem, method=arguments.steepest, **way) for way in ways]
    one, helped, two = await medians(runs, arguments.repeats)
    return {
        "Seconds on one core": one[0],
        "µs a pivot": 1e6 * one[0] / max(one[1], 1),
        "Iterations: one actor": one[1],
        "two": two[1],
        "Unattractive": two[2],
        "Speed-up: helper threads": one[0] / helped[0],
        "Speed-up: two actors": one[0] / two[0],
    }


def is_ratio(heading: str) -> bool:
    return heading.startswith("Speed-up")


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def formatted(heading: str, value: float) -> str:
    return format(value, ".2f" if is_ratio(heading) else ",.0f" if value >= 100 else ".3g")


async def tabulate(cases: list[Case], arguments: argparse.Namespace) -> dict[str, float]:
    """Print a row for each problem. Returns the geometric mean of each speed-up."""
    measure = steepest if arguments.steepest else solves if arguments.solves else frequency
    rows: list[dict[str, float]] = []
    async with SubprocessTransport(2) as pool:
        for case in cases:
            problem = asynplex.read(case.path, relax=True)
            await first_pivots(problem, 1, workers=2, transport=pool)()  # the workers import the roles
            try:
                rows.append(await measure(case, problem, pool, arguments))
            except NoFigure as reason:
                print_row(case.name, str(reason))
                continue
            if len(rows) == 1:
                print_row("Problem", *rows[0])
                print_row("---", *["---:"] * len(rows[0]))
            print_row(case.name, *map(formatted, rows[-1], rows[-1].values()))
    headings = list(rows[0]) if rows else []
    means = {name: geometric_mean(row[name] for row in rows) for name in filter(is_ratio, headings)}
    print_row("Geometric mean", *(f"{means[name]:.2f}" if name in means else "" for name in headings))
    return means


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--solves", action="store_true", help="time whole solves in the paper's setting")
    kind.add_argument("--steepest", choices=["primal", "dual"], help="time whole solves with steepest edge")
    kind.add_argument(
        "--separate", action="store_true", help="also run two one-actor solves at once: the machine's limit"
    )
    parser.add_argument("--pivots", type=int, default=3000, metavar="N", help="for the frequency (3000)")
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="runs for each median (5)")
    arguments = parser.parse_args()
    if arguments.pivots < 100 or arguments.repeats < 1:
        parser.error("it needs at least 100 pivots and one repeat")
    names = arguments.names or (STEEPEST if arguments.steepest else PAPERS * arguments.solves + LARGE)
    groups = ["netlib", "large", "hard"]
    cases = [case for name in names for case in select(parser, groups, [name])]
    means = asyncio.run(tabulate(cases, arguments))
    if names != LARGE:
        return 0
    print(f"\nThe target for the speed-up is {TARGET}.")
    return int(means.get("Speed-up", 0.0) < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
