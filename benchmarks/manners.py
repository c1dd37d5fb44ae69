"""How well a solve behaves in an application's event loop.

  ticker   how late a 1 ms ticker runs while a problem is read and solved in the same loop
  stops    how long cancellation, a gentle stop and a time limit take to act, at several moments
  soak     memory, tasks and descriptors over 10,000 small solves in a row

The exit status is 1 if a target is missed. Run it on a quiet machine.
"""

import argparse
import asyncio
import gc
import sys
from collections.abc import Awaitable
from time import perf_counter

import numpy as np
import psutil
import uvloop

from asynplex import Problem, read, read_async, solve, start
from tests.certificates import verify
from tests.collection import Case, select
from tests.random_problems import KINDS, random_problem

PARTS = (
    "soak",
    "ticker",
    "stops",
)  # the soak goes first, before large solves leave free memory that would hide growth
LOOPS = {"asyncio": asyncio.run, "uvloop": uvloop.run}
TICK = 0.001
WORST_TICK_MS, USUAL_TICK_MS, STOP_MS = 50, 5, 100
MOMENTS = (0.02, 0.1, 0.3, 1.0, 2.5)  # seconds into a solve: from presolve to well under way
SOAK_SOLVES, SOAK_GROWTH_MB = 10_000, 1.0


def report(line: str, met: bool) -> bool:
    print(line, flush=True)
    if not met:
        print(f"over its limit: {line}", file=sys.stderr)
    return met


async def lateness(work: Awaitable[object]) -> tuple[float, float]:
    """The 99th percentile and the worst, in milliseconds."""
    task, late = asyncio.ensure_future(work), []
    while not task.done():
        due = perf_counter() + TICK
        await asyncio.sleep(TICK)
        late.append(1000 * (perf_counter() - due))
    task.result()
    return float(np.percentile(late, 99)), max(late)


async def read_and_solve(case: Case, arguments: argparse.Namespace) -> None:
    problem = await read_async(case.path, relax=True)
    result = await solve(problem, workers=arguments.workers, time_limit=arguments.time_limit)
    if result.status != "time_limit" and (fault := case.fault(result.status, result.objective)):
        sys.exit(f"{case.name}: {fault}")


def ticker(cases: list[Case], arguments: argparse.Namespace) -> bool:
    print(f"{'problem':<12}{'loop':<10}{'99% within':>12}{'worst':>9}  (ms late)")
    met = True
    for name, run in LOOPS.items():
        usual, worst = run(lateness(asyncio.sleep(1)))
        print(f"{'(none)':<12}{name:<10}{usual:>12.1f}{worst:>9.1f}")
        for case in cases:
            usual, worst = run(lateness(read_and_solve(case, arguments)))
            line = f"{case.name:<12}{name:<10}{usual:>12.1f}{worst:>9.1f}"
            met &= report(line, usual <= USUAL_TICK_MS and worst <= WORST_TICK_MS)
    return met


async def delay(way: str, problem: Problem, moment: float, workers: int) -> float:
    """Milliseconds from the moment until the caller goes on. NaN if the solve had finished by then."""
    await asyncio.get_running_loop().run_in_executor(None, gc.collect)
    due, result = perf_counter() + moment, None
    if way == "time limit":
        result = await solve(problem, workers=workers, time_limit=moment)
    elif way == "gentle stop":
        async with start(problem, workers=workers) as solving:
            asyncio.get_running_loop().call_later(moment, solving.stop)
            result = await solving.result()
    else:
        try:
            async with asyncio.timeout(moment):
                result = await solve(problem, workers=workers)
        except TimeoutError:
            pass
    return np.nan if result and result.status == "optimal" else 1000 * (perf_counter() - due)


def stops(cases: list[Case], arguments: argparse.Namespace) -> bool:
    print(f"{'problem':<12}{'by':<14}" + "".join(f"{f'at {moment} s':>11}" for moment in MOMENTS) + "  (ms)")
    met = True
    for case in cases:
        problem = read(case.path, relax=True)
        for way in ("cancellation", "time limit", "gentle stop"):
            delays = [uvloop.run(delay(way, problem, moment, arguments.workers)) for moment in MOMENTS]
            line = f"{case.name:<12}{way:<14}" + "".join(f"{value:>11.1f}" for value in delays)
            met &= report(line, not any(value > STOP_MS for value in delays))
    return met


async def soak() -> bool:
    problems = [random_problem(kind, seed, size=20) for kind in KINDS for seed in range(25)]
    process, counts = psutil.Process(), []
    print(f"{'solves':>8}{'resident MB':>13}{'tasks':>7}{'descriptors':>13}")
    for number in range(1, SOAK_SOLVES + 1):
        problem = problems[number % len(problems)]
        verify(problem, await solve(problem, presolve=number % 3 == 0, time_limit=3600))
        if number % (SOAK_SOLVES // 5) == 0:
            counts.append((process.memory_info().rss / 1024**2, len(asyncio.all_tasks()), process.num_fds()))
            print("{:>8}{:>13.1f}{:>7}{:>13}".format(number, *counts[-1]), flush=True)
    growth = counts[-1][0] - counts[0][0]
    return report(f"growth: {growth:.2f} MB", growth <= SOAK_GROWTH_MB and counts[-1][1:] == counts[0][1:])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--names", nargs="+", default=["dfl001", "ken-18"], metavar="NAME")
    parser.add_argument("--workers", type=int, default=1, metavar="P", help="more than 1 starts a cold pool")
    parser.add_argument("--time-limit", type=float, default=30.0, metavar="S", help="for the ticker's solves")
    arguments = parser.parse_args()
    Problem([1], [[1]])  # the first one imports SciPy, which an application does once
    met = True
    for part in sorted(arguments.parts, key=PARTS.index):
        print(f"\n== {part} ==")
        if part == "soak":
            met &= uvloop.run(soak())
        else:
            met &= {"ticker": ticker, "stops": stops}[part](
                select(parser, ["netlib", "large"], arguments.names), arguments
            )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
