"""Compare the work that the kernels count with the time that they take, which the simulator assumes agree.

    python -m benchmarks.calibrate [NAME ...]

Each Netlib problem is solved from a logical basis by one iteration actor, under both pricing rules. Such a
run repeats exactly, so each step is timed as the least of several runs, and other load hardly matters.
"""

import argparse
import asyncio
import math
import time
from collections import defaultdict
from typing import Any

import numpy as np

from asynplex import Basis, BasisStatus, Problem, read, solve
from asynplex.actors.roles import offloading
from asynplex.actors.runtime.observer import Observer
from asynplex.transport import LocalTransport
from tests.collection import NO_DATA, data_folder

PROBLEMS = ["shell", "sctap3", "25fv47", "greenbeb", "bnl2", "degen3", "ship12l", "stocfor2"]
REPEATS = 3
ITERATIONS = 6000


class StepTimer(Observer):
    """An observer that times each step from the event before it, leaving out its own bookkeeping."""

    def __init__(self) -> None:
        self.steps: list[str] = []
        self.work: list[float] = []
        self.seconds: list[float] = []
        self.began = 0.0

    def restart(self, *event: Any) -> None:
        self.began = time.perf_counter()

    resumed = sent = received = restart

    def worked(self, address: Any, step: str, work: float) -> None:
        self.seconds.append(time.perf_counter() - self.began)
        self.steps.append(step)
        self.work.append(work)
        self.began = time.perf_counter()


def totals(problem: Problem, pricing: str) -> dict[str, np.ndarray]:
    """For each kind of step: how many there were, their work, and their seconds."""
    rows, columns = problem.A.shape
    logical = Basis([BasisStatus.AT_LOWER] * columns, [BasisStatus.BASIC] * rows)
    timers = [StepTimer() for _ in range(REPEATS)]
    for timer in timers:
        asyncio.run(
            solve(
                problem,
                1,
                LocalTransport(),
                pricing,
                False,
                logical,
                None,
                ITERATIONS,
                observer=timer,
                method="primal",
            )
        )
        assert timer.work == timers[0].work, "the runs differ"
    seconds = np.min([timer.seconds for timer in timers], axis=0)
    table, steps = np.c_[np.ones(len(seconds)), timers[0].work, seconds], np.array(timers[0].steps)
    return {str(step): table[steps == step].sum(axis=0) for step in np.unique(steps)}


def main(names: list[str]) -> None:
    folder = data_folder()
    if folder is None:
        raise SystemExit(NO_DATA)
    offloading.OFFLOAD_WORK = math.inf  # the time to hand over to a thread must not count as a kernel's
    runs = [
        totals(read(folder / "netlib" / f"{name}.mps.gz"), pricing)
        for name in names
        for pricing in ("dantzig", "steepest")
    ]
    by_step = defaultdict(list)
    for run in runs:
        for step, row in run.items():
            by_step[step].append(row)

    # One cost for a step and one for a unit of work, with the least relative error over all kernels and runs.
    rows = np.concatenate(list(by_step.values()))
    fit = np.linalg.lstsq(rows[:, :2] / rows[:, 2:], np.ones(len(rows)), rcond=None)[0]
    print(f"Best fit: {fit[0] * 1e6:.2f} µs a step and {fit[1] * 1e9:.2f} ns a unit of work.\n")
    print("| Step | Share of time | ns a unit | Model ÷ measured: median | least | most |")
    print("|---|---:|---:|---:|---:|---:|")
    by_step["whole solve"] = [sum(run.values()) for run in runs]
    for step, listed in by_step.items():
        table = np.array(listed)
        count, work, seconds = table.sum(axis=0)
        ratios = table[:, :2] @ fit / table[:, 2]
        print(
            f"| {step} | {seconds / rows[:, 2].sum():.0%} | {(seconds - count * fit[0]) / work * 1e9:.2f} "
            f"| {np.median(ratios):.2f} | {ratios.min():.2f} | {ratios.max():.2f} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", default=PROBLEMS, metavar="NAME")
    main(parser.parse_args().names)
