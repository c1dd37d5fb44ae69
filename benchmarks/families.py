"""Time a `Family` on two processes beside two loops in one process, or check it while its workers fail.

python -m benchmarks.families [NAME ...] [--members N] [--blocks N] [--full]
python -m benchmarks.families --faults [--rounds N] [--seed N]

The loops are our own, with warm starts, and one over a resident highspy model for each member. All three
get the same changes, and their optima must agree. The time includes making the changes and reading the duals.
They take turns, a block of rounds at a time, and each figure is the median over the blocks.

`tiny`, `small` and `large` are the scenarios of examples/l_shaped.py, with new capacities in each round.
Any other name is a Netlib problem, and each round loosens a few of its inequalities by new amounts.

With --faults, the members get random edits of every kind while workers are killed and frozen at random.
"""

import argparse
import asyncio
import logging
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import psutil
import uvloop

import asynplex
from examples.l_shaped import Model
from tests.collection import select
from tests.families.random_changes import is_near, random_round
from tests.transport.problems import packing

NAMES = ("tiny", "small", "large", "25fv47")
SHAPES = {"tiny": (2, 3), "small": (6, 15), "large": (50, 300)}  # plants and markets
LOOSENED_ROWS = 10
BLOCK_ROUNDS = 2
PAUSE_SECONDS = 0.03  # after the family's block, so that its workers have stopped polling

LONG_RESOLVE_SECONDS = 0.002  # from which the first two targets apply
LEAST_SPEED_UP, MOST_OF_HIGHS, LEAST_SHORT_SPEED_UP = 1.7, 0.5, 1.0

FAULT_MEMBERS = 24
FAULT_CHANCE = 0.25  # in each round

Bounds = dict[str, dict[int, float] | np.ndarray]  # a change of `row_lower` or `row_upper`
NextChanges = Callable[[], list[Bounds]]


class Block(NamedTuple):
    """The seconds that one block took for each re-solve."""

    loop: float
    highs: float
    family: float
    caller: float  # the CPU time of the family's caller


def scenarios(name: str, members: int, random: np.random.Generator) -> tuple[list[Any], NextChanges]:
    plants, markets = SHAPES[name]
    model = Model.generate(members, plants, markets)
    capacity = 1.2 * model.demand.mean() * markets / plants
    return model.second_stages(), lambda: model.changes_for(capacity * random.uniform(0.8, 1.2, plants))


def variants(
    problem: asynplex.Problem, members: int, random: np.random.Generator
) -> tuple[list[Any], NextChanges]:
    """The rows are among those that bind at the problem's optimum, so that the changes call for pivots."""
    is_inequality = np.isinf(problem.row_lower) != np.isinf(problem.row_upper)
    binding = np.flatnonzero(is_inequality & (asynplex.solve_sync(problem).row_duals != 0))

    def change() -> Bounds:
        bounds: dict[str, Any] = {"row_lower": {}, "row_upper": {}}
        for row in random.choice(binding, min(LOOSENED_ROWS, len(binding)), replace=False).tolist():
            name, sign = ("row_upper", 1) if np.isinf(problem.row_lower[row]) else ("row_lower", -1)
            bound = getattr(problem, name)[row]
            bounds[name][row] = float(bound + sign * random.uniform(0, 0.2) * (1 + abs(bound)))
        return bounds

    return [problem] * members, lambda: [change() for _ in range(members)]


def highs_model(problem: asynplex.Problem) -> Any:
    import highspy

    highs, A, none = highspy.Highs(), problem.A, np.zeros(0, np.int32)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "simplex")
    highs.addRows(A.shape[0], problem.row_lower, problem.row_upper, 0, none, none, np.zeros(0))
    bounds = problem.col_lower, problem.col_upper
    highs.addCols(A.shape[1], problem.c, *bounds, A.nnz, A.indptr[:-1], A.indices, A.data)
    highs.changeObjectiveOffset(problem.offset)
    return highs


def highs_arguments(old: asynplex.Problem, new: asynplex.Problem) -> tuple[Any, ...]:
    rows = np.flatnonzero((old.row_lower != new.row_lower) | (old.row_upper != new.row_upper))
    return len(rows), rows.astype(np.int32), new.row_lower[rows], new.row_upper[rows]


class Contest:
    """The same members, held in the three ways."""

    def __init__(self, family: asynplex.Family, start: asynplex.Result, next_changes: NextChanges) -> None:
        self.family = family
        self.next_changes = next_changes
        self.problems = list(family.problems)
        self.bases = [start.basis] * len(family)
        self.models = [highs_model(problem) for problem in self.problems]
        self.models[0].run()
        for highs in self.models[1:]:
            highs.setBasis(self.models[0].getBasis())

    def our_round(self, changes: list[Bounds]) -> list[float]:
        objectives = []
        for member, change in enumerate(changes):
            self.problems[member] = self.problems[member].replace(**change)
            result = asynplex.solve_sync(self.problems[member], basis=self.bases[member])
            self.bases[member], _ = result.basis, result.row_duals
            objectives.append(result.objective)
        return objectives

    def highs_round(self, changes: list[tuple[Any, ...]]) -> list[float]:
        objectives = []
        for highs, arguments in zip(self.models, changes, strict=True):
            highs.changeRowsBounds(*arguments)
            highs.run()
            _ = highs.getSolution().row_dual
            objectives.append(highs.getObjectiveValue())
        return objectives

    async def block(self, fields: list[str] | None) -> Block:
        rounds, for_highs, problems = [self.next_changes() for _ in range(BLOCK_ROUNDS)], [], self.problems
        for changes in rounds:
            earlier, problems = problems, [p.replace(**c) for p, c in zip(problems, changes, strict=True)]
            for_highs.append(list(map(highs_arguments, earlier, problems)))
        began = time.perf_counter()
        ours = [self.our_round(changes) for changes in rounds]
        after_ours = time.perf_counter()
        theirs = [self.highs_round(changes) for changes in for_highs]
        after_theirs, caller_began = time.perf_counter(), time.process_time()
        spread = [
            [result.objective for result in await self.family.solve(changes, fields=fields)]
            for changes in rounds
        ]
        times = after_ours - began, after_theirs - after_ours, time.perf_counter() - after_theirs
        caller = time.process_time() - caller_began
        await asyncio.sleep(PAUSE_SECONDS)
        if not (np.allclose(spread, ours, 1e-8, 1e-8) and np.allclose(spread, theirs, 1e-6, 1e-6)):
            sys.exit("the optima differ")
        return Block(*(seconds / (BLOCK_ROUNDS * len(problems)) for seconds in (*times, caller)))


async def compare(
    name: str, problems: list[Any], next_changes: NextChanges, arguments: argparse.Namespace
) -> bool:
    """Print one line of the table. Returns whether it meets the targets."""
    count, fields = arguments.blocks, None if arguments.full else ["objective", "row_duals"]
    start = asynplex.solve_sync(problems[0].replace(**next_changes()[0]))
    async with asynplex.Family(problems, processes=2, basis=start.basis) as family:
        contest = Contest(family, start, next_changes)
        await contest.block(fields)  # the members reach their workers, and every solver gets its factors
        blocks = [await contest.block(fields) for _ in range(count)]
        moves = family.stats.moves / (BLOCK_ROUNDS * (count + 1))
    typical = Block(*map(median, zip(*blocks, strict=True)))
    speed_up = median(block.loop / block.family for block in blocks)
    of_highs = median(block.family / block.highs for block in blocks)
    if typical.loop >= LONG_RESOLVE_SECONDS:
        is_met = speed_up >= LEAST_SPEED_UP and of_highs <= MOST_OF_HIGHS
    else:
        is_met = speed_up >= LEAST_SHORT_SPEED_UP
    times = " | ".join(f"{1e3 * seconds:.3f}" for seconds in typical[:3])
    print(
        f"| {name} | {len(problems[0].row_lower):,} × {len(problems[0].c):,} | {times} | {speed_up:.2f} "
        f"| {of_highs:.2f} | {moves:.1f} | {1e6 * typical.caller:.0f} | {typical.loop / typical.caller:.0f} |"
        f"{'' if is_met else ' misses its target'}",
        flush=True,
    )
    return is_met


async def measure(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> bool:
    print(
        "| Members | Rows × columns | Our loop, ms | highspy loop, ms | Family, ms | Speed-up over our loop "
        "| Share of highspy's time | Moves in a round | Caller, µs | Workers, simulated |"
    )
    print("|---|" + "---:|" * 9)
    is_met = True
    for name in arguments.names or NAMES:
        random = np.random.default_rng(arguments.seed)
        if name in SHAPES:
            family = scenarios(name, arguments.members, random)
        else:
            [case] = select(parser, ["netlib"], [name])
            family = variants(asynplex.read(case.path), arguments.members, random)
        is_met &= await compare(name, *family, arguments)
    print("Workers that one caller can keep busy: our loop's time over the caller's. Only two were run.")
    return is_met


async def disturb(random: np.random.Generator, delay: float, counts: dict[str, int]) -> None:
    """Kill or freeze one of this process's workers. A freeze may end before the family notices it."""
    await asyncio.sleep(delay)
    if workers := psutil.Process().children():
        worker, kind = workers[random.integers(len(workers))], random.choice(list(counts))
        with suppress(psutil.NoSuchProcess):
            worker.kill() if kind == "kills" else worker.suspend()
            counts[kind] += 1
            if kind == "freezes":
                await asyncio.sleep(random.uniform(0.05, 1.5))
                worker.resume()


async def survive(arguments: argparse.Namespace) -> bool:
    logging.getLogger("asynplex").setLevel(logging.ERROR)
    edits, faults = (np.random.default_rng([arguments.seed, stream]) for stream in range(2))
    problems = [packing(40, seed) for seed in range(FAULT_MEMBERS)]
    counts, wrong, seconds = {"kills": 0, "freezes": 0}, 0, 0.0
    async with asynplex.Family(problems, processes=2) as family, asyncio.TaskGroup() as disturbances:
        for _ in range(arguments.rounds):
            changes, problems = random_round(problems, edits)
            if faults.random() < FAULT_CHANCE:  # at a random moment of a round like the last
                disturbances.create_task(disturb(faults, faults.uniform(0, min(seconds, 0.02)), counts))
            began = time.perf_counter()
            results = await family.solve(changes)
            seconds = time.perf_counter() - began
            for result, problem in zip(results, problems, strict=True):
                wrong += not (result.problem == problem and is_near(result, asynplex.solve_sync(problem)))
        stats = family.stats
    print(f"{counts['kills']} kills and {counts['freezes']} freezes, ", end="")
    print(f"{stats.lost_workers} workers lost and {stats.moves} moves")
    print(f"{arguments.rounds * FAULT_MEMBERS:,} objectives checked against cold solves: {wrong} wrong")
    return not wrong


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: {' '.join(NAMES)}")
    parser.add_argument("--members", type=int, default=100, metavar="N", help="default: 100")
    parser.add_argument("--blocks", type=int, default=5, metavar="N", help="of 2 rounds each (5)")
    parser.add_argument("--full", action="store_true", help="bring back whole results, not just the duals")
    parser.add_argument("--faults", action="store_true", help="kill and freeze workers, and time nothing")
    parser.add_argument("--rounds", type=int, default=200, metavar="N", help="with --faults (200)")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    arguments = parser.parse_args()
    sys.exit(not uvloop.run(survive(arguments) if arguments.faults else measure(parser, arguments)))


if __name__ == "__main__":
    main()
