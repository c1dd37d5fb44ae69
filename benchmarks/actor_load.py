"""Memory and event-loop latency under load from actors.

  memory    resident memory over many short-lived actors, and behind a slow consumer that has a capacity
  latency   the longest time for which the loop is held, beside a backlog of short jobs and beside many solves

Latency is the gap between two passes of the loop. It is also given in the loop thread's CPU time, which
other programs on the machine cannot lengthen. The exit status is 1 if a target is missed.
"""

import argparse
import asyncio
import gc
import sys
import time
from collections.abc import Awaitable, Callable

import numpy as np
import psutil
import uvloop

from asynplex import Problem, read, solve
from asynplex.actors.runtime import Actor, Ended, Message
from asynplex.transport import LocalTransport, SubprocessTransport, Transport
from benchmarks.load_actors import Consumer, Job, ShortLived, Worker
from tests.collection import select

ACTORS = 1_000_000
JOBS = 200_000
SOLVES = 20
BATCH = 100  # actors that are alive at once
MAX_GROWTH_MB = 2.0
MAX_HOLD_MS = 10.0
LOOPS = {"asyncio": asyncio.run, "uvloop": uvloop.run}


def resident_mb() -> float:
    """Of this process and its workers."""
    gc.collect()
    process = psutil.Process()
    return sum(each.memory_info().rss for each in (process, *process.children())) / 2**20


class Spawner(Actor[Ended]):
    """Runs short-lived actors on the last host, and returns the memory after each fifth of them."""

    count: int

    async def run(self) -> list[float]:
        sizes = []
        for _ in range(5):
            for _ in range(max(self.count // 5 // BATCH, 1)):
                for number in range(BATCH):
                    address = self.reserve(ShortLived, host=self.hosts[-1])
                    self.watch(self.spawn(ShortLived(fails=number == 0), address))
                for _ in range(BATCH):
                    await self.mailbox.receive()
            sizes.append(resident_mb())
        return sizes


class Producer(Actor[Message]):
    """Puts jobs of 1 kB for a slower consumer, and returns the memory after each fifth of them."""

    count: int

    async def run(self) -> list[float]:
        consumer, sizes = self.spawn(Consumer(), self.reserve(Consumer, host=self.hosts[-1])), []
        for _ in range(5):
            for _ in range(self.count // 5):
                await self.put(consumer, Job(bytes(1000)))
            sizes.append(resident_mb())
        return sizes


class Backlog(Actor[Ended]):
    """Gives a worker all its jobs before it starts, and waits until it has done them."""

    count: int

    async def run(self) -> None:
        worker, job = self.reserve(Worker), Job(b"")
        for _ in range(self.count):
            self.send(worker, job)
            await self.worked("send")
        self.watch(self.spawn(Worker(self.count), worker))
        await self.mailbox.receive()


def memory() -> bool:
    print("| Resident MB, after each fifth | 1 | 2 | 3 | 4 | 5 | Growth |\n|---|---|---|---|---|---|---|")
    transports: dict[str, Callable[[], Transport]] = {
        "local": LocalTransport,
        "subprocess": lambda: SubprocessTransport(1),
    }
    met = True
    for name, make in transports.items():
        for title, root in (f"{ACTORS:,} actors", Spawner(ACTORS)), (f"{JOBS:,} puts", Producer(JOBS)):
            sizes = uvloop.run(make().run(root))
            cells = " | ".join(f"{size:.1f}" for size in (*sizes, sizes[-1] - sizes[0]))
            print(f"| {title}, {name} | {cells} |", flush=True)
            met &= sizes[-1] - sizes[0] <= MAX_GROWTH_MB
    return met


async def holds(work: Callable[[], Awaitable[object]]) -> tuple[float, float, float]:
    """In ms: the longest gap between passes, the same in CPU time, and the median length of a 1 ms sleep."""
    loop, sleeps = asyncio.get_running_loop(), []
    longest, last = [0.0, 0.0], [time.perf_counter(), time.thread_time()]

    def on_pass() -> None:
        for i, now in enumerate((time.perf_counter(), time.thread_time())):
            longest[i], last[i] = max(longest[i], now - last[i]), now
        if not task.done():
            loop.call_soon(on_pass)

    task = asyncio.ensure_future(work())
    on_pass()
    while not task.done():
        began = time.perf_counter()
        await asyncio.sleep(0.001)
        sleeps.append(time.perf_counter() - began)
    task.result()
    return 1e3 * longest[0], 1e3 * longest[1], 1e3 * float(np.median(sleeps))


def latency(problem: Problem) -> bool:
    print("| Load | Loop | Longest hold, ms | In CPU time | A 1 ms sleep takes |\n|---|---|---|---|---|")
    loads: dict[str, Callable[[], Awaitable[object]]] = {
        f"{JOBS:,} jobs": lambda: LocalTransport().run(Backlog(JOBS)),
        f"{SOLVES} solves": lambda: asyncio.gather(*(solve(problem) for _ in range(SOLVES))),
    }
    asyncio.run(solve(problem))  # the first solve imports modules, which an application does once
    gc.freeze()  # a full collection over those modules would count as a hold
    met = True
    for title, work in loads.items():
        for name, run in LOOPS.items():
            figures = run(holds(work))
            print(f"| {title} | {name} | {' | '.join(f'{figure:.1f}' for figure in figures)} |", flush=True)
            met &= figures[0] <= MAX_HOLD_MS
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--parts", nargs="+", choices=["memory", "latency"], default=["memory", "latency"])
    parser.add_argument("--name", default="25fv47", help="the Netlib problem to solve")
    arguments = parser.parse_args()
    met = "memory" not in arguments.parts or memory()
    if "latency" in arguments.parts:
        (case,) = select(parser, ["netlib"], [arguments.name])
        met &= latency(read(case.path))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
