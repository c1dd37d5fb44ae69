"""What the benchmarks over tests/models share: choosing models, checking answers and timing them again."""

import argparse
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import groupby

from asynplex import Problem
from benchmarks.solver_process import Answer
from tests.certificates import Unproved, verify_point
from tests.models import FAMILIES, Family
from tests.models.checks import VERDICTS
from tests.models.registry import SMALLEST
from tests.rational import exact_answer

TIMED_SECONDS = 0.050  # the time of a quicker solve is not compared
RETIMINGS = 2
SAME_OBJECTIVE = 1e-6  # relative
MOST_EXACT_ENTRIES = 5000  # rows times columns, beyond which rational arithmetic takes too long


@dataclass(frozen=True)
class Instance:
    """One model of the collection."""

    family: Family
    size: int
    seed: int

    def __str__(self) -> str:
        return f"{self.family.name} --size {self.size} --seeds {self.seed}"

    def problem(self) -> Problem:
        return self.family(self.size, self.seed)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("families", nargs="*", metavar="FAMILY", help="names, or patterns such as 'queue*' (default: all)")
    add("--count", type=int, default=4200, help="the least number of models, over all families (4200)")
    add(
        "--first-seed", type=int, default=0, metavar="SEED", help="each family's seeds count up from this (0)"
    )
    add("--seeds", type=int, nargs="+", metavar="SEED", help="exactly these seeds, whatever the count")
    add("--size", type=int, help="roughly the number of variables (default: one of five, by the seed)")
    add("--time-limit", type=float, default=5.0, metavar="S", help="CPU seconds for each solve (5)")


def chosen_instances(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> list[Instance]:
    patterns = arguments.families or ["*"]
    for pattern in patterns:
        if not any(fnmatch(name, pattern) for name in FAMILIES):
            parser.error(f"no family matches {pattern}; there are {', '.join(sorted(FAMILIES))}")
    if arguments.size is not None and arguments.size < SMALLEST:
        parser.error(f"--size must be at least {SMALLEST}")
    if arguments.count < 1 or not 0 < arguments.time_limit < math.inf:
        parser.error("--count and --time-limit must be positive and finite")
    families = [FAMILIES[name] for name in sorted(FAMILIES) if any(fnmatch(name, p) for p in patterns)]
    first = arguments.first_seed
    seeds = arguments.seeds or range(first, first + math.ceil(arguments.count / len(families)))
    if min(seeds) < 0:
        parser.error("a seed cannot be negative")
    return [Instance(f, arguments.size or f.usual_size(seed), seed) for f in families for seed in seeds]


def objectives_differ(one: Answer, other: Answer) -> bool:
    both_optimal = one.status == other.status == "optimal"
    return both_optimal and abs(one.objective - other.objective) > SAME_OBJECTIVE * (1 + abs(other.objective))


def is_better_point(problem: Problem, candidate: Answer, answer: Answer) -> bool:
    """Whether the candidate's point is feasible at full accuracy, and has a clearly better objective."""
    x = candidate.x.clip(problem.col_lower, problem.col_upper)
    try:
        verify_point(problem, x)
    except Unproved:
        return False
    gain = (problem.c @ x + problem.offset - answer.objective) * (1 if problem.maximize else -1)
    return bool(gain > SAME_OBJECTIVE * (1 + abs(answer.objective)))


def exact_optimum(problem: Problem) -> Answer | None:
    """None if the problem is too large, or has no optimum once its rounded data are taken as exact."""
    if math.prod(problem.A.shape) > MOST_EXACT_ENTRIES:
        return None
    status, objective = exact_answer(problem)
    return Answer(status, 0.0, objective=objective) if status == "optimal" else None


def least_seconds(answers: dict[str, Answer], solve: Callable[[str], Answer]) -> dict[str, float]:
    """Time these solvers again, in turns, and give each one's least time. Noise only ever adds time."""
    seconds = {solver: answer.seconds for solver, answer in answers.items()}
    for _ in range(RETIMINGS):
        for solver, answer in answers.items():
            if answer.status in VERDICTS:
                seconds[solver] = min(seconds[solver], solve(solver).seconds)
    return seconds


def run_all(
    instances: list[Instance], run: Callable[[Instance], dict[str, float]], solvers: list[str]
) -> None:
    """Run every model, and print each family's total times as soon as it is done."""
    print(f"{'CPU seconds':<44}{'models':>7}" + "".join(f"{solver:>9}" for solver in solvers))
    for name, members in groupby(instances, lambda instance: instance.family.name):
        times = [run(instance) for instance in members]
        totals = "".join(f"{sum(each[solver] for each in times):>9.2f}" for solver in solvers)
        print(f"{name:<44}{len(times):>7}{totals}", flush=True)


def print_findings(title: str, lines: Iterable[str]) -> None:
    lines = list(lines)
    print(f"\n{title}: {len(lines):,}", *(f"  {line}" for line in lines), sep="\n")
