"""Each way to use a second core, alone: its gain in wall time over one core, with the method fixed.

python -m benchmarks.cores [NAME ...] [--method METHOD] [--ways WAY ...] [--repeats N]

  steps    helper threads share steps, and INVERT stays on the actor's thread
  invert   INVERT runs on a helper thread, and no step is shared
  cores    both, which is what cores=2 does
  overlap  the paper's way: two iteration actors, on a warm pool of subprocesses
  pinned   cores=2 against cores=1, both pinned to one core
  busy     cores=2 against cores=1, with every core taken by other work

With --simulated, the simulator's virtual time for 2, 4, 8 and 16 cores is given instead.
"""

import argparse
import asyncio
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import asynplex
from asynplex.actors.roles import dual_iteration, invert, iteration
from asynplex.actors.runtime.observer import Observer
from asynplex.solver_core.threads.thread_pool import ThreadPool
from asynplex.solving import cores, run
from asynplex.transport import SubprocessTransport
from asynplex.transport.base import usable_cores
from asynplex.transport.simulated import SHARED_MEMORY, SimulatedTransport
from tests.collection import Case, select

NAMES = ("d2q06c", "pilot", "cre-b", "ken-13", "pds-20", "rail507", "sp98ar", "sprint08_j")
WAYS = ("steps", "invert", "cores", "overlap", "pinned", "busy")
COUNTS = (2, 4, 8, 16)


class WorkCounter(Observer):
    """An observer that reports work to the thread pool, for iteration actors that run without the pool."""

    def spawned(self, actor: Any) -> None:
        if hasattr(actor, "config"):
            self.thread_pool = actor.config.thread_pool

    def worked(self, address: Any, step: str, work: float) -> None:
        if address.name.startswith("iteration"):
            self.thread_pool.spent += work + 2000.0


def without_thread_pool(module: Any, name: str) -> Any:
    make = getattr(module, name)
    return patch.object(module, name, lambda *arguments: make(*arguments[:-1]))


@contextmanager
def machine(way: str) -> Iterator[None]:
    with ExitStack() as stack:
        if way == "pinned":
            stack.callback(os.sched_setaffinity, 0, os.sched_getaffinity(0))
            os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        for _ in range(usable_cores() if way == "busy" else 0):
            busy_process = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(busy_process.kill)
        yield


async def seconds(case: Case, problem: asynplex.Problem, way: str, **options: Any) -> float:
    with ExitStack() as stack:
        if way == "steps":
            stack.enter_context(without_thread_pool(invert, "RefactorisationPolicy"))
        elif way == "invert":
            stack.enter_context(without_thread_pool(iteration, "PrimalIterate"))
            stack.enter_context(without_thread_pool(dual_iteration, "DualIterate"))
            options["observer"] = WorkCounter()
        result = await asynplex.solve(problem, **options)
    if fault := case.fault(result.status, result.objective):
        sys.exit(f"{case.name}, {way}: {fault}")
    return getattr(options.get("transport"), "seconds", result.stats.seconds)


async def measured(case: Case, arguments: argparse.Namespace, pool: SubprocessTransport) -> list[float]:
    problem, method = asynplex.read(case.path, relax=True), arguments.method
    special = {"overlap": {"workers": 2, "transport": pool}}
    alone: dict[str, list[float]] = {}
    together: dict[str, list[float]] = {}
    gains = []
    for _ in range(arguments.repeats):
        done = set()
        for way in arguments.ways:
            base = way if way in ("pinned", "busy") else "plain"
            with machine(way):
                if base not in done:
                    alone.setdefault(base, []).append(await seconds(case, problem, "", method=method))
                    done.add(base)
                options = special.get(way, {"cores": 2})
                together.setdefault(way, []).append(
                    await seconds(case, problem, way, method=method, **options)
                )
    for way in arguments.ways:
        gains.append(min(alone.get(way) or alone["plain"]) / min(together[way]))
    return gains


async def simulated(case: Case, method: str) -> list[float]:
    """The gains from helper threads, then from more actors. Handing a job to a helper is free here."""
    problem = asynplex.read(case.path, relax=True)

    async def virtual(helpers: int, workers: int) -> float:
        transport = SimulatedTransport(machine=SHARED_MEMORY, hosts=workers)
        with patch.object(run, "new_thread_pool", lambda *_: ThreadPool(helpers)):
            return await seconds(case, problem, "", method=method, workers=workers, transport=transport)

    one = await virtual(0, 1)
    helped = {
        size: await virtual(size, 1) for size in {min(count - 1, cores.MAX_HELPERS) for count in COUNTS}
    }
    gains = [one / helped[min(count - 1, cores.MAX_HELPERS)] for count in COUNTS]
    return gains + [one / await virtual(0, count) for count in COUNTS]


async def main(arguments: argparse.Namespace, cases: list[Case]) -> None:
    titles = arguments.ways
    if arguments.simulated:
        titles = [f"{way} {count}" for way in ("cores", "workers") for count in COUNTS]
    print(
        f"{arguments.method + ', simulated' * arguments.simulated:<18}" + "".join(f"{t:>11}" for t in titles)
    )
    table = []
    async with SubprocessTransport(2) as pool:
        await asynplex.solve(
            asynplex.Problem([-1, -2], [[1, 1], [1, 3]], row_upper=[4, 6]), 2, pool, presolve=False
        )
        for case in cases:
            table.append(
                await (
                    simulated(case, arguments.method)
                    if arguments.simulated
                    else measured(case, arguments, pool)
                )
            )
            print(f"{case.name[:17]:<18}" + "".join(f"{gain:>11.2f}" for gain in table[-1]), flush=True)
    print(
        f"{'geometric mean':<18}" + "".join(f"{geometric_mean(g):>11.2f}" for g in zip(*table, strict=True))
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: {' '.join(NAMES)}")
    parser.add_argument("--method", choices=["primal", "dual"], default="dual")
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=WAYS, metavar="WAY")
    parser.add_argument("--repeats", type=int, default=1, metavar="N", help="take the best of this many (1)")
    parser.add_argument("--simulated", action="store_true")
    chosen = parser.parse_args()
    asyncio.run(main(chosen, select(parser, ["netlib", "large", "hard"], chosen.names or NAMES)))
