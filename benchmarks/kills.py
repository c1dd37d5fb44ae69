"""Kill a random worker at a random moment of each solve, then check every answer and look for leaks.

    python -m benchmarks.kills [FILE] [--kills 50] [--seed 0]

With no file it makes a problem. A kill counts only if the solve noticed it. Linux only.
"""

import argparse
import asyncio
import logging
import random
import sys
import time
from dataclasses import dataclass, field

import psutil

from asynplex.solver_core.formats import read
from asynplex.solver_core.problem import Problem
from asynplex.solving import solve
from asynplex.transport import SubprocessTransport
from tests.certificates import Unproved, verify
from tests.transport.harness import asleep, eventually, resources
from tests.transport.problems import packing

WORKERS = 3


@dataclass
class Report:
    """The counts of kills and solves, with any wrong answers and leaked resources."""

    kills: int = 0
    solves: int = 0
    wrong: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)


async def idle_resources(pids: list[int]) -> list[dict[str, int]]:
    """What the workers hold, once they have noticed that the session is over."""
    await asyncio.to_thread(
        eventually, lambda: all(not resources(pid)["rings"] and asleep(pid) for pid in pids)
    )
    return [resources(pid) for pid in pids]


async def kill_at_random(problem: Problem, kills: int, seed: int) -> Report:
    rng, report = random.Random(seed), Report()
    before, seen = resources(), set()
    async with SubprocessTransport(WORKERS) as transport:

        def pids() -> list[int]:
            return [worker.handle.process.pid for worker in transport.pool.workers]

        def kill() -> None:
            seen.update(pids())
            psutil.Process(rng.choice(pids())).kill()

        await solve(problem, WORKERS, transport)
        start = time.monotonic()
        await solve(problem, WORKERS, transport)
        seconds = time.monotonic() - start
        fresh = await idle_resources(pids())
        while report.kills < kills and report.solves < 20 * kills:
            timer = asyncio.get_running_loop().call_later(rng.uniform(0, seconds), kill)
            start = time.monotonic()
            result = await solve(problem, WORKERS, transport)
            timer.cancel()
            seconds = min(seconds, time.monotonic() - start)  # or one slow solve would make most kills late
            report.solves += 1
            report.kills += result.stats.lost_hosts > 0
            try:
                verify(problem, result)
            except Unproved as error:
                report.wrong.append(f"solve {report.solves}: {error}")
            # Otherwise most kills would fall while the last victim's replacement is still starting.
            if rng.random() < 0.8:
                await transport.pool.warm_up()
        while (await solve(problem, WORKERS, transport)).stats.lost_hosts:
            pass
        seen.update(pids())
        if (final := await idle_resources(pids())) != fresh:
            report.left.append(f"the workers hold {final}, and began with {fresh}")
    report.left += [f"process {pid}" for pid in seen if psutil.pid_exists(pid)]
    if resources() != before:
        report.left.append(f"the caller holds {resources()}, and began with {before}")
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    logging.getLogger("asynplex").setLevel(logging.ERROR)
    problem = read(arguments.file) if arguments.file else packing(700)
    report = asyncio.run(kill_at_random(problem, arguments.kills, arguments.seed))
    print(f"{report.kills} kills noticed in {report.solves} solves")
    print(f"wrong answers: {report.wrong or 'none'}\nleft behind: {report.left or 'nothing'}")
    return int(report.kills < arguments.kills or bool(report.wrong or report.left))


if __name__ == "__main__":
    sys.exit(main())
