"""Cancel solves that use several cores at random moments, and see that no thread or process is left.

python -m benchmarks.cancellations [--count N]

docs/cores.md says how to run this under ThreadSanitizer.
"""

import argparse
import asyncio
import random
import sys
import threading
from collections import Counter

import psutil

import asynplex
from asynplex.solving import cores
from tests.solving.test_cores import busy_problem, helpers

SETTINGS = [
    *({"method": method, "cores": count} for method in ("primal", "dual") for count in (2, 2, 2, 4)),
    {"method": "auto", "cores": 3},  # a race
]


async def main(count: int) -> int:
    cores.usable_cores = lambda: 4  # so that a small machine tries every way too
    problem, draw, tally = busy_problem(), random.Random(0), Counter[str]()
    whole = await asynplex.solve(problem)
    for _ in range(count):
        solving = asyncio.create_task(asynplex.solve(problem, **draw.choice(SETTINGS)))
        await asyncio.wait([solving], timeout=draw.uniform(0.0, 0.6 * whole.stats.seconds))
        tally["with helpers"] += bool(helpers())
        tally["with a second run"] += bool(psutil.Process().children())
        solving.cancel()
        await asyncio.wait([solving])
        tally["cancelled" if solving.cancelled() else solving.result().status] += 1
    await asyncio.get_running_loop().shutdown_default_executor()
    threads, processes = threading.active_count() - 1, len(psutil.Process().children())
    print(", ".join(f"{name}: {number}" for name, number in tally.items()))
    print(f"left: {threads} threads, {processes} processes")
    return 1 if threads or processes else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=1000, metavar="N")
    sys.exit(asyncio.run(main(parser.parse_args().count)))
