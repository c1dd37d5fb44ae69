"""A shared pool under a service's load, while its workers are killed, frozen and restarted.

    python -m benchmarks.chaos subprocess|tcp [--seconds 300] [--seed 0]
    python -m benchmarks.chaos subprocess|tcp|dask|default --burst 5000 [--descriptors 256]

The seed fixes each client's requests and the faults, though not how they interleave. With `--burst` no fault
is injected, and that many solves start at once. The exit status is 1 if anything falls short. Linux only.
"""

import argparse
import asyncio
import gc
import logging
import math
import resource
import signal
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from random import Random

import psutil

from asynplex import Problem, Result, solve, solve_sync
from asynplex.transport import DaskTransport, SubprocessTransport, TcpTransport, TransportError
from asynplex.transport.remote.heap_trimming import trim_heap
from tests.certificates import Unproved, verify
from tests.random_problems import KINDS, random_problem
from tests.transport.harness import TOKEN, dask_client, tcp_workers, until, worker_command, worker_processes
from tests.transport.problems import packing

WORKERS, CLIENTS = 3, 3
AMPLE_SECONDS, BURST_SECONDS = 3.0, 10.0  # time limits that suffice for one solve, and within a burst
HANG_SECONDS = 2.0  # past its limit, or its cancellation, after which a solve has hung
FREEZES = (0.1, 0.3, 1.0, 1.0, 3.0, 3.0, 8.0, 20.0)  # seconds: from below suspicion to beyond `silence`
SERVED_SHARE, GROWTH_MB = 0.99, 5.0
VERDICTS = ("optimal", "infeasible", "unbounded")

log = logging.getLogger("chaos")


class Processes:
    """The workers of a subprocess pool. The pool replaces them itself, so it never has an outage."""

    def __init__(self, stack: ExitStack) -> None:
        self.transport = SubprocessTransport(WORKERS)
        self.outages: list[list[float]] = []

    def pids(self) -> list[int]:
        return [worker.handle.process.pid for worker in self.transport.pool.workers]

    async def inject(self, turn: int, signal_number: int, seconds: float) -> None:
        if pids := self.pids():
            with suppress(psutil.NoSuchProcess):
                victim = psutil.Process(pids[turn % len(pids)])  # psutil guards against a reused pid
                victim.send_signal(signal_number)
                if signal_number == signal.SIGSTOP:
                    await asyncio.sleep(seconds)
                    victim.resume()


class Servers:
    """TCP workers, restarted at the same address. `outages` are the times when none was healthy."""

    def __init__(self, stack: ExitStack) -> None:
        self.processes = stack.enter_context(tcp_workers(WORKERS))
        self.replacements = [stack.enter_context(ExitStack()) for _ in range(WORKERS)]
        self.transport = TcpTransport([process.endpoint for process in self.processes], TOKEN)
        self.unhealthy: set[int] = set()
        self.outages: list[list[float]] = []

    def pids(self) -> list[int]:
        return [process.pid for process in self.processes]

    async def inject(self, turn: int, signal_number: int, seconds: float) -> None:
        if turn in self.unhealthy:
            return
        self.unhealthy.add(turn)
        if len(self.unhealthy) == WORKERS:
            self.outages.append([time.monotonic(), math.inf])
        victim = self.processes[turn]
        victim.send_signal(signal_number)
        await asyncio.sleep(seconds)
        if signal_number == signal.SIGSTOP:
            victim.send_signal(signal.SIGCONT)
        else:
            victim.__exit__(None, None, None)
            successor = worker_processes([worker_command(victim.endpoint)])
            (self.processes[turn],) = await asyncio.to_thread(
                self.replacements[turn].enter_context, successor
            )
        if len(self.unhealthy) == WORKERS:
            self.outages[-1][1] = time.monotonic()
        self.unhealthy.remove(turn)


@dataclass
class Service:
    """The simulated service: its clients, the injected faults, and the counts of what happened."""

    backend: Processes | Servers
    small: list[Problem] = field(default_factory=lambda: small_problems(60))
    large: list[Problem] = field(default_factory=lambda: [packing(rows) for rows in (100, 200, 400, 700)])
    tally: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)
    latest: float = 0.0  # the furthest past its limit that any solve has ended

    async def request(
        self, problem: Problem, workers: int, limit: float, cancel_after: float | None = None
    ) -> None:
        began, outcome, detail = time.monotonic(), "cancelled", ""
        try:
            async with asyncio.timeout(limit + 10 * HANG_SECONDS if cancel_after is None else cancel_after):
                result = await solve(problem, workers, self.backend.transport, time_limit=limit)
            outcome = "verdict" if result.status in VERDICTS else str(result.status)
            detail = repr(result.stats)
            self.tally["solves that lost a worker"] += result.stats.lost_hosts > 0
        except TimeoutError:
            pass
        except TransportError as error:
            outcome, detail = type(error).__name__, str(error)
        ended = time.monotonic()
        self.latest = max(self.latest, ended - began - (limit if cancel_after is None else cancel_after))
        if outcome == "verdict" and (fault := fault_in(result)):
            self.faults.append(fault)
        had_none = any(start < ended and began < end for start, end in self.backend.outages)
        is_due = limit >= AMPLE_SECONDS and cancel_after is None and not had_none
        self.tally[f"{'due' if is_due else 'other'}: {outcome}"] += 1
        if is_due and outcome != "verdict":
            log.warning(
                "missed: %r with %d workers, after %.1f s: %s", problem, workers, ended - began, detail
            )

    async def client(self, random: Random, end: float) -> None:
        while time.monotonic() < end:
            problem = random.choice(random.choice([self.small, self.large]))
            limit = random.uniform(0, 0.1) if random.random() < 0.15 else AMPLE_SECONDS
            cancel_after = random.uniform(0, 0.1) if random.random() < 0.1 else None
            await self.request(problem, random.choice([1, 1, 2, 3]), limit, cancel_after)
            await asyncio.sleep(random.expovariate(1 / 0.1))

    async def burst(self, random: Random, count: int) -> None:
        requests = [(random.choice(self.small), random.choice([1, 1, 2])) for _ in range(count)]
        await asyncio.gather(*(self.request(*request, BURST_SECONDS) for request in requests))

    async def bursts(self, random: Random, end: float) -> None:
        while time.monotonic() < end:
            await self.burst(random, random.randint(50, 300))
            await asyncio.sleep(min(random.uniform(5, 15), end - time.monotonic()))

    async def inject_faults(self, random: Random, end: float) -> None:
        async with asyncio.TaskGroup() as injections:
            while time.monotonic() < end:
                is_kill = random.random() < 0.5
                seconds = random.uniform(0, 2) if is_kill else random.choice(FREEZES)
                signal_number = signal.SIGKILL if is_kill else signal.SIGSTOP
                injections.create_task(self.backend.inject(random.randrange(WORKERS), signal_number, seconds))
                self.tally["kills" if is_kill else "freezes"] += 1
                await asyncio.sleep(random.expovariate(1 / 2))

    async def resources(self) -> dict[str, float]:
        """Count resources once every worker is healthy, has had the heaviest load, and is idle."""
        pool, counts = self.backend.transport.pool, self.tally.copy()
        await until(
            lambda: (
                [not w.unavailable_reason() and w.thread_heartbeats > 0 for w in pool.workers]
                == [True] * WORKERS
            )
        )
        await self.burst(Random(0), 300)
        await asyncio.gather(*(self.request(problem, WORKERS, 60) for problem in self.large))
        self.tally = counts
        await asyncio.sleep(1)
        gc.collect()
        trim_heap()  # as the workers have, by themselves
        caller, workers = psutil.Process(), list(map(psutil.Process, self.backend.pids()))
        return {
            "processes": len(caller.children()),
            "caller's threads": threading.active_count() - sum(map(is_executor, threading.enumerate())),
            "caller's descriptors": caller.num_fds(),
            "workers' descriptors": sum(worker.num_fds() for worker in workers),
            "caller's MB": round(caller.memory_info().rss / 1e6, 1),
            "largest worker's MB": round(max(worker.memory_info().rss for worker in workers) / 1e6, 1),
        }


def is_executor(thread: threading.Thread) -> bool:
    return thread.name.startswith("asyncio_")  # the loop's own, which it keeps once it has needed them


def small_problems(count: int) -> list[Problem]:
    """Each needs an epoch, and so a worker."""
    drawn = (random_problem(KINDS[seed % len(KINDS)], seed, size=25) for seed in range(100 * count))
    with_epochs = (problem for problem in drawn if solve_sync(problem).stats.epochs)
    return [next(with_epochs) for _ in range(count)]


def fault_in(result: Result) -> str | None:
    try:
        verify(result.problem, result)
    except Unproved as error:
        return f"{result!r}: {error}"
    return None


async def chaos(backend: Processes | Servers, seconds: float, seed: int) -> bool:
    service = Service(backend)
    async with backend.transport:
        before = await service.resources()
        end = time.monotonic() + seconds
        parts = [service.inject_faults, service.bursts, *[service.client] * CLIENTS]
        await asyncio.gather(*(part(Random(f"{seed} {i}"), end) for i, part in enumerate(parts)))
        after = await service.resources()
    tally = service.tally
    due = sum(count for name, count in tally.items() if name.startswith("due"))
    for name, count in sorted(tally.items()):
        print(f"{name:30} {count:8}")
    for name in before:
        print(f"{name:30} {before[name]:8} -> {after[name]}")
    print(f"seconds with no healthy worker: {sum(end - start for start, end in backend.outages):.1f}")
    print(f"verdicts, of solves with a healthy worker and enough time: {tally['due: verdict'] / due:.2%}")
    print(f"furthest past a limit: {service.latest:.2f} s\nwrong answers: {service.faults or 'none'}")
    has_leaked = any(after[name] - before[name] > GROWTH_MB * name.endswith("MB") for name in before)
    is_served = tally["due: verdict"] >= SERVED_SHARE * due
    return is_served and service.latest < HANG_SECONDS and not service.faults and not has_leaked


async def burst(transport: DaskTransport | SubprocessTransport | TcpTransport | None, count: int) -> bool:
    problems, began = small_problems(60), time.monotonic()
    solves = [solve(problems[i % 60], 2 - (transport is not None and i % 2), transport) for i in range(count)]
    results = await asyncio.gather(*solves, return_exceptions=True)
    seconds = time.monotonic() - began
    faults = [fault_in(result) if isinstance(result, Result) else repr(result) for result in results]
    lost = sum(result.stats.lost_hosts for result in results if isinstance(result, Result))
    print(f"{faults.count(None)} of {count} proved in {seconds:.1f} s, with {lost} workers lost")
    for fault, times in Counter(filter(None, faults)).most_common(5):
        print(f"{times} times: {fault}")
    return not any(faults) and not lost


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("transport", choices=["subprocess", "tcp", "dask", "default"])
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--burst", type=int, metavar="SOLVES")
    parser.add_argument("--descriptors", type=int, default=256, help="the limit, for the workers too")
    parser.add_argument("--log", action="store_true", help="show the library's warnings")
    arguments = parser.parse_args()
    kinds = {"subprocess": Processes, "tcp": Servers}
    if arguments.transport not in kinds and not arguments.burst:
        parser.error(f"{arguments.transport} is only for --burst")
    logging.basicConfig(format="%(relativeCreated)7d ms  %(message)s")
    logging.getLogger("asynplex").setLevel(logging.WARNING if arguments.log else logging.ERROR)
    resource.setrlimit(resource.RLIMIT_NOFILE, (arguments.descriptors, arguments.descriptors))
    with ExitStack() as stack:
        if arguments.transport in kinds:
            backend = kinds[arguments.transport](stack)
            if not arguments.burst:
                return int(not asyncio.run(chaos(backend, arguments.seconds, arguments.seed)))
            transport = backend.transport
        else:
            is_dask = arguments.transport == "dask"
            transport = DaskTransport(stack.enter_context(dask_client(2))) if is_dask else None
        return int(not asyncio.run(burst(transport, arguments.burst)))


if __name__ == "__main__":
    sys.exit(main())
